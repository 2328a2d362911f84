// Lints and checks the format of all code with Biome. With --write it mends what it can.
//
// AssemblyScript lives in folders named `assembly`. It decorates functions and constants, which no TypeScript parser
// accepts, so those files are checked as copies in which such decorators are comments.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const write = process.argv.includes("--write");

const hideDecorators = (code) => code.replace(/^(\s*)(@(?:inline|external|lazy|global|unsafe)\b.*)$/gm, "$1//$2");
const showDecorators = (code) => code.replace(/^(\s*)\/\/(@)/gm, "$1$2");

function biome(cwd) {
  const bin = join(root, "node_modules/@biomejs/biome/bin/biome");
  const args = [bin, "check", "--error-on-warnings", "--no-errors-on-unmatched", ...(write ? ["--write"] : [])];
  return spawnSync(process.execPath, args, { cwd, stdio: "inherit" }).status === 0;
}

function checkAssemblyScript() {
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", ":(glob)**/assembly/**/*.ts"];
  const files = execFileSync("git", listing, { cwd: root, encoding: "utf8" })
    .split("\0")
    .filter((file) => file && existsSync(join(root, file)));
  const copies = mkdtempSync(join(tmpdir(), "skerry-lint-"));
  try {
    cpSync(join(root, "scripts/biome-assembly.json"), join(copies, "biome.json"));
    for (const file of files) {
      mkdirSync(dirname(join(copies, file)), { recursive: true });
      writeFileSync(join(copies, file), hideDecorators(readFileSync(join(root, file), "utf8")));
    }
    const passed = biome(copies);
    for (const file of write ? files : []) {
      const mended = showDecorators(readFileSync(join(copies, file), "utf8"));
      if (mended !== readFileSync(join(root, file), "utf8")) writeFileSync(join(root, file), mended);
    }
    return passed;
  } finally {
    rmSync(copies, { recursive: true });
  }
}

const results = [biome(root), checkAssemblyScript()];
process.exitCode = results.every(Boolean) ? 0 : 1;
