// Builds the interpreter and the modules of the shipped services into artifacts/, skipping those that are fresh.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { parse } from "smol-toml";
import { buildModule, CompileError } from "../dist/build/index.js";
import { packageFile } from "../dist/build/package-files.js";

function serviceModules(directory) {
  const config = parse(readFileSync(join(directory, "Config.toml"), "utf8"));
  return config.module
    .filter(({ source }) => source)
    .map(({ name, source, file_name = `${name}.wasm` }) => ({
      source: join(directory, source),
      out: join(directory, config.modules_dir, file_name),
    }));
}

const services = existsSync(packageFile("services")) ? readdirSync(packageFile("services")) : [];
const modules = [
  { source: packageFile("assembly/air/index.ts"), out: packageFile("artifacts/air.wasm") },
  ...services
    .map((name) => packageFile(`services/${name}`))
    .filter((directory) => existsSync(join(directory, "Config.toml")))
    .flatMap(serviceModules),
].filter(({ source }) => existsSync(source));

try {
  for (const module of modules) {
    const { built } = await buildModule({ ...module, onWarning: console.error });
    if (built) console.error(`built ${relative(packageFile(""), module.out)}`);
  }
} catch (error) {
  if (!(error instanceof CompileError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
