import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { IMPORT, type Source, shownPath } from "./sources.js";
import { exportsOf, type Line, upgrade, withExports } from "./upgrade.js";

interface Copy {
  readonly source: Source;
  readonly lines: readonly Line[];
}

const PLACE = /^-+ ([^:\n]+): .*?(\d+)\.aqua(?::(\d+):(\d+))?/;

/** The compiler reads only from disk, so it is given upgraded copies of the sources, numbered, in one folder. */
export class Stage {
  readonly #copies: readonly Copy[];

  /** The last source is the entry. With `only`, it exports just that name. */
  constructor(sources: readonly Source[], only?: string) {
    const fileOf = (source: Source | undefined): string => `"${sources.indexOf(source as Source)}.aqua"`;
    this.#copies = sources.map((source) => {
      const lines = upgrade(source).map(({ text, origin }) => ({
        text: text.replace(IMPORT, (_, start, specifier) => start + fileOf(source.imports.get(specifier))),
        origin,
      }));
      // The compiler would pass on the exports of every imported file.
      const exported = source === sources.at(-1) ? exportsOf(source, only) : [];
      return { source, lines: exported ? withExports(lines, exported) : lines };
    });
  }

  /** The copies exist for as long as the work takes. */
  async use<Result>(work: (entry: string) => Promise<Result>): Promise<Result> {
    const directory = await mkdtemp(join(tmpdir(), "skerry-aqua-"));
    try {
      for (const [index, { lines }] of this.#copies.entries()) {
        await writeFile(join(directory, `${index}.aqua`), lines.map(({ text }) => `${text}\n`).join(""));
      }
      return await work(join(directory, `${this.#copies.length - 1}.aqua`));
    } finally {
      await rm(directory, { recursive: true, force: true });
    }
  }

  /** Makes a message of the compiler speak of the user's files and lines. */
  translate(message: string): string {
    // In some messages only a colour code parts the heading from the first quoted line.
    const text = stripVTControlCharacters(message.replace(/(\.aqua:\d+:\d+)(?=\S\[0m\S)/, "$1\n")).trimEnd();
    const [heading, kind = "", file, row, column] = PLACE.exec(text) ?? [];
    const copy = this.#copies[Number(file)];
    if (!heading || !copy) return text;
    const originOf = (line: string | undefined): number | undefined => copy.lines[Number(line) - 1]?.origin;
    const quote = text.slice(heading.length).replace(/\n(\d+) (.*)/g, (_, line: string, staged: string) => {
      const origin = originOf(line);
      const number = String(origin ?? "").padStart(line.length);
      return origin || staged ? `\n${number} ${origin ? copy.source.lines[origin - 1] : staged}` : "";
    });
    const place = originOf(row) ? `:${originOf(row)}:${column}` : "";
    return `${shownPath(copy.source.path)}${place}: ${kind.toLowerCase()}${quote}`;
  }
}
