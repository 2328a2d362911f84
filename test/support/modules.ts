// Compiles the modules that tests need, once: the results are kept until one of their sources changes.
import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { buildModule } from "../../host/build/index.js";
import { packageFile } from "../../host/build/package-files.js";
import { digest } from "../../host/build/sources.js";

// Checkouts may share node_modules, so each has its own folder.
const cache = packageFile(`node_modules/.cache/skerry-fixtures/${digest(packageFile("")).slice(0, 12)}`);

interface FixtureOptions {
  /** Off by default, since it takes most of the time of a build. */
  optimize?: boolean;
}

/** Builds a file, named by URL or by its path from the root of the repository, and returns the path of the module. */
export async function fixtureFile(entry: string | URL, { optimize = false }: FixtureOptions = {}): Promise<string> {
  const source = entry instanceof URL ? fileURLToPath(entry) : resolve(packageFile(""), entry);
  const out = join(cache, `${basename(source, ".ts")}-${digest(`${source} ${optimize}`).slice(0, 12)}.wasm`);
  await buildModule({ source, out, optimize });
  return out;
}

export async function compileFixture(entry: string | URL, options?: FixtureOptions): Promise<Uint8Array> {
  return new Uint8Array(readFileSync(await fixtureFile(entry, options)));
}

/** Compiles AssemblyScript given as text. Its assertions name it module.ts. */
export function compileSource(text: string, options?: FixtureOptions): Promise<Uint8Array> {
  const source = join(cache, digest(text).slice(0, 20), "module.ts");
  if (!existsSync(source)) {
    const draft = `${source}.${randomUUID()}`;
    mkdirSync(dirname(source), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, source);
  }
  return compileFixture(source, options);
}
