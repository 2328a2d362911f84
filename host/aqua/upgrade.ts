// Rewrites the Aqua of earlier compilers into what today's accepts. The files on disk stay as they are.
import { basename } from "node:path";
import { IMPORT, type Source } from "./sources.js";

export interface Line {
  readonly text: string;
  /** The number of the line that it was made from, if any. */
  readonly origin?: number;
}

const HEADER = /^(?:aqua|module)\s+[\w.]+/;
const EXPORT = /^export\s/;
const DEFINITION = /^(?:func|service|data|ability|alias|const)\s/;
const EXPORTABLE = /^(?:func|service)\s+(\w+)\s*[(:]/;
const RETURNS_CLOSURE = /^func\s[^)]*\)\s*->[^:]*->/;
const ALIAS = /^alias\s+(\w+)\s*:\s*(\S+)/;
const BLANK: Line = { text: "" };

const isCode = (text: string): boolean => !/^\s*(?:--|$)/.test(text);

export function upgrade(source: Source): Line[] {
  const imported = importedAliases(source);
  const lines: Line[] = hasHeader(source) ? [] : [{ text: `aqua ${moduleNameOf(source)} declares *` }];
  let block = "";
  for (const [index, original] of source.lines.entries()) {
    const isTopLevel = /^\w/.test(original);
    // Two blocks now need a blank line between them.
    if (isTopLevel && DEFINITION.test(block)) lines.push(BLANK);
    if (isTopLevel) block = original;
    let text = original.replace(/^module(?=\s)/, "aqua");
    // An alias may no longer repeat one that is imported.
    if (imported.has(aliasOf(original))) text = "";
    if (!isTopLevel && /^func\s/.test(block)) text = upgradeStatement(text);
    lines.push({ text, origin: index + 1 });
  }
  return lines;
}

/** What the entry file exports: only the given name, or without a header all its functions and services. */
export function exportsOf(entry: Source, only?: string): string[] | undefined {
  const written = entry.lines.filter((text) => EXPORT.test(text));
  if (only !== undefined) return [exportOf(only, written)];
  if (written.length > 0 || hasHeader(entry)) return undefined;
  return entry.lines.flatMap((text) => (RETURNS_CLOSURE.test(text) ? [] : (EXPORTABLE.exec(text)?.[1] ?? [])));
}

export function withExports(lines: readonly Line[], names: readonly string[]): Line[] {
  const kept = lines.filter(({ text }) => !EXPORT.test(text));
  const header = kept.findIndex(({ text }) => HEADER.test(text));
  return kept.toSpliced(header + 1, 0, ...names.map((name) => ({ text: `export ${name}` })));
}

/** A function may be known to the outside by another name. */
function exportOf(name: string, exports: readonly string[]): string {
  const renamings = exports.flatMap((text) => [...text.matchAll(/[\w.]+\s+as\s+(\w+)/g)]);
  return renamings.find(([, alias]) => alias === name)?.[0] ?? name;
}

function upgradeStatement(text: string): string {
  // A local option that is written to is now a stream, and `identity` now needs its argument.
  return text.replace(/^(\s+\w+\s*:\s*)\?/, "$1*").replace(/^(\s+Op\.)identity\(\)/, "$1noop()");
}

function headerOf({ lines }: Source): string | undefined {
  const first = lines.find(isCode);
  return first && HEADER.test(first) ? first : undefined;
}

function hasHeader(source: Source): boolean {
  return headerOf(source) !== undefined;
}

function moduleNameOf({ path }: Source): string {
  const words = basename(path, ".aqua").match(/[A-Za-z][A-Za-z0-9]*/g) ?? ["main"];
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

function aliasOf(text: string): string | undefined {
  return ALIAS.exec(text)?.slice(1).join(":");
}

function importedAliases({ lines, imports }: Source): Set<string | undefined> {
  const wholeFiles = lines.flatMap((text) => {
    const [, start, specifier = ""] = IMPORT.exec(text) ?? [];
    return (start?.trim() === "import" && imports.get(specifier)) || [];
  });
  const declaringAll = wholeFiles.filter((source) => headerOf(source)?.includes("*") ?? true);
  return new Set(declaringAll.flatMap((source) => source.lines.flatMap((text) => aliasOf(text) ?? [])));
}
