import { existsSync, statSync } from "node:fs";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { type CompileOptions, compileAqua } from "./compile.js";
import { AquaError } from "./errors.js";
import { type GenerateOptions, generate, NOTICE, type Target } from "./generate.js";

export interface FilesOptions extends CompileOptions, GenerateOptions {
  /** A folder, which gets the layout of the input. Default: the folder of the input. */
  readonly output?: string;
  readonly target: Target;
  readonly onWritten?: (path: string) => void;
}

/** How generated code begins: ours, and that of the Fluence compilers, which ours replaces. */
const GENERATED = /^[\s\S]{0,200}This file is (auto-)?generated/;

/** Compiles a file, or each file in a folder. One that fails keeps its earlier output and does not stop the others. */
export async function compileFiles(input: string, options: FilesOptions): Promise<void> {
  const isFolder = existsSync(input) && statSync(input).isDirectory();
  const root = isFolder ? input : dirname(input);
  const names = isFolder ? await aquaFilesIn(root, "", options.onFile) : [basename(input)];
  if (names.length === 0) throw new AquaError(`there is no .aqua file in ${input}`);

  const failures = new Set<string>();
  let outputs = 0;
  for (const name of names) {
    try {
      const compiled = await compileAqua(join(root, name), { indent: options.target === "air", ...options });
      if (Object.keys({ ...compiled.functions, ...compiled.services }).length === 0) continue;
      for (const [ending, text] of generate(compiled, options.target, options)) {
        await write(join(options.output ?? root, name.replace(/\.aqua$/, "") + ending), text, options);
        outputs++;
      }
    } catch (error) {
      failures.add((error as Error).message);
    }
  }
  if (failures.size > 0) throw new AquaError([...failures].join("\n"));
  if (outputs === 0) throw new AquaError(`${input} exports nothing to compile; add a line such as "export myFunction"`);
}

async function aquaFilesIn(root: string, folder: string, onFolder?: (path: string) => void): Promise<string[]> {
  onFolder?.(join(root, folder));
  const found: string[] = [];
  for (const entry of await readdir(join(root, folder), { withFileTypes: true })) {
    if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
    const path = join(folder, entry.name);
    if (entry.isDirectory()) found.push(...(await aquaFilesIn(root, path, onFolder)));
    else if (entry.name.endsWith(".aqua")) found.push(path);
  }
  return found.sort();
}

async function write(path: string, text: string, { target, onWritten }: FilesOptions): Promise<void> {
  const present = await readFile(path, "utf8").catch(() => "");
  // An untouched file sets off no other tool's watcher.
  if (present === text) return;
  if (present && target !== "air" && !present.startsWith(NOTICE) && !GENERATED.test(present)) {
    throw new AquaError(`${path} is not generated code, so it is left alone; choose another folder with --output`);
  }
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (cause) {
    throw new AquaError(`cannot write ${path}: ${(cause as Error).message}`, { cause });
  }
  onWritten?.(path);
}
