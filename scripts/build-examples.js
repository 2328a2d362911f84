// Does for each TypeScript example what its own project would: `skerry aqua -i . -o generated`, and then `tsc`.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { compileFiles } from "../dist/aqua/files.js";
import { packageFile } from "../dist/build/package-files.js";

const project = packageFile("examples/tsconfig.json");

for (const pattern of JSON.parse(readFileSync(project, "utf8")).include) {
  const folder = packageFile(`examples/${pattern.split("/")[0]}`);
  await compileFiles(folder, { output: `${folder}/generated`, target: "ts", onWarning: console.error });
}
const tsc = packageFile("node_modules/typescript/bin/tsc");
process.exitCode = spawnSync(process.execPath, [tsc, "--project", project], { stdio: "inherit" }).status ?? 1;
