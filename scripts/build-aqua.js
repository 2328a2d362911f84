// Compiles the Aqua of the shipped services into artifacts/aqua/, skipping what is fresh. NAME.js and NAME.d.ts are for
// users. NAME.json is for the host, which cannot import code that is generated after it is built.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, relative } from "node:path";
import { AquaError, compileAqua, generate } from "../dist/aqua/index.js";
import { readSources } from "../dist/aqua/sources.js";
import { packageFile } from "../dist/build/package-files.js";

const filesIn = (folder, pattern) =>
  (existsSync(packageFile(folder)) ? readdirSync(packageFile(folder), { recursive: true }) : [])
    .filter((file) => pattern.test(file))
    .sort()
    .map((file) => packageFile(`${folder}/${file}`));

const toolchain = filesIn("dist/aqua", /\.js$/).map((file) => readFileSync(file, "utf8"));

async function build(file) {
  const sources = await readSources(file, []);
  if (!sources.at(-1).lines.some((line) => line.startsWith("export "))) return;
  const inputs = JSON.stringify([toolchain, sources.map(({ lines }) => lines)]);
  const digest = createHash("sha256").update(inputs).digest("hex");
  const out = packageFile(`artifacts/aqua/${basename(file, ".aqua")}`);
  const isBuilt = [".js", ".d.ts", ".json"].every((ending) => existsSync(out + ending));
  if (isBuilt && readFileSync(`${out}.json`, "utf8").includes(digest)) return;

  const compiled = await compileAqua(file, { onWarning: console.error });
  mkdirSync(packageFile("artifacts/aqua"), { recursive: true });
  for (const [ending, text] of generate(compiled, "js")) writeFileSync(out + ending, text);
  writeFileSync(`${out}.json`, JSON.stringify({ ...compiled, digest }));
  console.error(`built ${relative(packageFile(""), out)}.js`);
}

try {
  for (const file of filesIn("services", /^[^/\\]+[/\\]aqua[/\\][^/\\]+\.aqua$/)) await build(file);
} catch (error) {
  if (!(error instanceof AquaError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
