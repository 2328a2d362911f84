// Rewrites the Aqua of earlier compilers into what today's accepts. The files on disk stay as they are.
import { basename } from "node:path";
import { IMPORT, type Source } from "./sources.js";

export interface Line {
  readonly text: string;
  /** The number of the line that it was made from, if any. */
  readonly origin?: number;
}

export interface Rewrites {
  /** Take the place of the file's own `export` lines, if given. */
  readonly exports: readonly string[] | undefined;
  pathOf(imported: Source): string;
}

const HEADER = /^(?:aqua|module)\s+[\w.]+/;
const EXPORT = /^export\s/;
const DEFINITION = /^(?:func|service|data|ability|alias|const)\s/;
const EXPORTABLE = /^(?:func|service)\s+(\w+)\s*[(:]/;
const RETURNS_CLOSURE = /^func\s[^)]*\)\s*->[^:]*->/;
const ALIAS = /^alias\s+(\w+)\s*:\s*(\S+)/;

export function upgrade(source: Source, { exports, pathOf }: Rewrites): Line[] {
  const aliases = importedAliases(source);
  const exportLines = (exports ?? []).map((name) => ({ text: `export ${name}` }));
  const lines: Line[] = headerOf(source) ? [] : [{ text: `aqua ${moduleNameOf(source)} declares *` }, ...exportLines];
  let block = "";

  function rewrite(statement: string): string {
    // An alias may no longer repeat one that is imported.
    if (aliases.has(aliasOf(statement)) || (exports && EXPORT.test(statement))) return "";
    // A local option that is written to is now a stream, and `identity` now needs its argument.
    if (/^func\s/.test(block))
      return statement.replace(/^(\s+\w+\s*:\s*)\?/, "$1*").replace(/^(\s+Op\.)identity\(\)/, "$1noop()");
    return statement
      .replace(/^module(?=\s)/, "aqua")
      .replace(IMPORT, (_, start, specifier) => `${start}"${pathOf(source.imports.get(specifier) as Source)}"`);
  }

  for (const [index, statement] of source.statements.entries()) {
    if (/^\w/.test(statement)) {
      // Two blocks now need a blank line between them.
      if (DEFINITION.test(block)) lines.push({ text: "" });
      block = statement;
    }
    lines.push({ text: statement ? rewrite(statement) : (source.lines[index] as string), origin: index + 1 });
    if (HEADER.test(statement)) lines.push(...exportLines);
  }
  return lines;
}

/** What the entry file exports: only the given name, or without a header all its functions and services. */
export function exportsOf(entry: Source, only?: string): string[] | undefined {
  const written = entry.statements.filter((text) => EXPORT.test(text));
  if (only !== undefined) return [exportOf(only, written)];
  if (written.length > 0 || headerOf(entry)) return undefined;
  return entry.statements.flatMap((text) => (RETURNS_CLOSURE.test(text) ? [] : (EXPORTABLE.exec(text)?.[1] ?? [])));
}

/** A function may be known to the outside by another name. */
function exportOf(name: string, exports: readonly string[]): string {
  const renamings = exports.flatMap((text) => [...text.matchAll(/[\w.]+\s+as\s+(\w+)/g)]);
  return renamings.find(([, alias]) => alias === name)?.[0] ?? name;
}

function headerOf({ statements }: Source): string | undefined {
  const first = statements.find((text) => !/^\s*(?:--|$)/.test(text));
  return first && HEADER.test(first) ? first : undefined;
}

function moduleNameOf({ path }: Source): string {
  const words = basename(path, ".aqua").match(/[A-Za-z][A-Za-z0-9]*/g) ?? ["main"];
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

function aliasOf(text: string): string | undefined {
  return ALIAS.exec(text)?.slice(1).join(":");
}

function importedAliases({ statements, imports }: Source): Set<string | undefined> {
  const wholeFiles = statements.flatMap((text) => {
    const [, start, specifier = ""] = IMPORT.exec(text) ?? [];
    return (start?.trim() === "import" && imports.get(specifier)) || [];
  });
  const declaringAll = wholeFiles.filter((source) => headerOf(source)?.includes("*") ?? true);
  return new Set(declaringAll.flatMap((source) => source.statements.flatMap((text) => aliasOf(text) ?? [])));
}
