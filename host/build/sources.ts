import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, relative } from "node:path";
import { decodeText } from "./decode-text.js";
import { CompileError } from "./errors.js";
import { packageFile } from "./package-files.js";

/** The digest of each file that a build looked for, by absolute path; null if it was not there. */
export type Inputs = Map<string, string | null>;

/** Reads the files of one build, and remembers them. */
export class Sources {
  readonly inputs: Inputs = new Map();

  read(path: string): string | null {
    const bytes = readIfPresent(path);
    this.inputs.set(path, bytes && digest(bytes));
    return bytes && decodeText(bytes, (line, reason) => new CompileError(`${displayPath(path)}:${line}: ${reason}`));
  }
}

/** Where an import of `path` inside a package leads, if that package comes with Skerry and needs no installing. */
export function bundledFile(path: string): string | undefined {
  const [, name, file = ""] = /^(skerry|@assemblyscript\/wasi-shim)\/(.*)$/.exec(path) ?? [];
  if (name === undefined) return undefined;
  return name === "skerry" ? packageFile(file) : join(dependencyDirectory(name), file);
}

export function dependencyDirectory(name: string): string {
  return dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
}

export function readIfPresent(path: string): Buffer | null {
  try {
    return readFileSync(path);
  } catch (cause) {
    const { code = "", message } = cause as NodeJS.ErrnoException;
    if (["ENOENT", "ENOTDIR", "EISDIR"].includes(code)) return null;
    throw new CompileError(`cannot read ${displayPath(path)}: ${message}`, { cause });
  }
}

export function digest(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("base64url");
}

/** Relative for a file under the working directory, absolute for any other. */
export function displayPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith("..") || isAbsolute(near) ? path : near;
}
