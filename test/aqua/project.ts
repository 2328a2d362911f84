import { execFile } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compileAqua, generate } from "../../host/aqua/index.js";
import { packageFile } from "../../host/build/package-files.js";
import { scratchDir } from "../support/scratch.js";

/** A user's project, with these files, and these packages installed. Gives a function from its paths to real ones. */
export function project(files, packages = []) {
  const root = scratchDir();
  const pathOf = (name = "") => join(root, name);
  const place = (name) => {
    mkdirSync(dirname(pathOf(name)), { recursive: true });
    return pathOf(name);
  };
  for (const [name, text] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    writeFileSync(place(name), text);
  }
  for (const name of packages) {
    symlinkSync(packageFile(name === "skerry" ? "" : `node_modules/${name}`), place(`node_modules/${name}`));
  }
  return pathOf;
}

export function compileText(source, options) {
  return compileAqua(project({ "main.aqua": source })("main.aqua"), options);
}

/** The module that `skerry aqua --js` makes of the source. */
export async function importAqua(source, options) {
  const code = generate(await compileText(source, options), "js").get(".js");
  return import(project({ "main.js": code })("main.js"));
}

/** What `tsc --strict` objects to. */
export function typeErrors(pathOf, ...files) {
  const flags = ["--strict", "--noEmit", "--skipLibCheck", "--noUnusedLocals", "--module", "nodenext"];
  const args = [packageFile("node_modules/typescript/bin/tsc"), ...flags, ...files];
  return new Promise((resolve) => {
    execFile(process.execPath, args, { cwd: pathOf() }, (error, stdout) =>
      resolve(error ? stdout || error.message : ""),
    );
  });
}
