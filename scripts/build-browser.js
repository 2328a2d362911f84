// Bundles the client for browsers into one file that holds its worker and the interpreter too.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { packageFile } from "../dist/build/package-files.js";

const OUT = packageFile("dist/client/browser.js");

const browserPlatform = {
  name: "browser platform",
  setup({ onResolve }) {
    onResolve({ filter: /^\.\/platform\.js$/ }, ({ resolveDir }) =>
      resolveDir === packageFile("dist/client") ? { path: packageFile("dist/client/browser/platform.js") } : undefined,
    );
  },
};

async function bundle(entry, options) {
  const common = { bundle: true, minify: true, platform: "browser", target: "es2023", write: false };
  const { outputFiles } = await build({ entryPoints: [packageFile(entry)], ...common, ...options });
  return outputFiles[0].text;
}

// Base64 of compressed bytes loses almost nothing when the server compresses it again. That of plain ones loses a third.
const interpreter = gzipSync(readFileSync(packageFile("artifacts/air.wasm")), { level: 9 });

const client = await bundle("dist/client/index.js", {
  format: "esm",
  plugins: [browserPlatform],
  define: {
    WORKER_SOURCE: JSON.stringify(await bundle("dist/client/browser/worker.js", { format: "iife" })),
    GZIPPED_INTERPRETER_BASE64: JSON.stringify(interpreter.toString("base64")),
  },
});

if (!existsSync(OUT) || readFileSync(OUT, "utf8") !== client) {
  writeFileSync(OUT, client);
  console.error("built dist/client/browser.js");
}
