// Runs a TypeScript program from test/ on any supported Node: node scripts/run-typescript.js FILE [ARGUMENTS]
//
// Its imports from host/ are taken from dist/, so that a benchmark measures the code that ships.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { register } from "node:module";
import { pathToFileURL } from "node:url";
import { isMainThread } from "node:worker_threads";
import { transform } from "esbuild";

const [host, dist] = ["../host/", "../dist/"].map((folder) => new URL(folder, import.meta.url).href);

export function resolve(specifier, context, next) {
  if (!specifier.startsWith(".") || !context.parentURL?.endsWith(".ts")) return next(specifier, context);
  const url = new URL(specifier, context.parentURL).href.replace(host, dist);
  return next(existsSync(new URL(url)) ? url : url.replace(/\.js$/, ".ts"), context);
}

export async function load(url, context, next) {
  if (!url.endsWith(".ts")) return next(url, context);
  const options = { loader: "ts", target: "node20", sourcefile: url, sourcemap: "inline" };
  const { code } = await transform(await readFile(new URL(url), "utf8"), options);
  return { format: "module", source: code, shortCircuit: true };
}

// Node loads this file a second time, on the thread that runs the two hooks above.
if (isMainThread) {
  register(import.meta.url);
  process.setSourceMapsEnabled(true);
  process.argv.splice(1, 1);
  await import(pathToFileURL(process.argv[1]).href);
}
