import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { type Source, shownPath } from "./sources.js";
import { exportsOf, type Line, upgrade } from "./upgrade.js";

interface Copy {
  readonly source: Source;
  readonly lines: readonly Line[];
}

const PLACE = /^-+ ([^:\n]+): .*?(\d+)\.aqua(?::(\d+):(\d+))?/;
const QUOTED_LINE = /\n( ?\d+)(?: (.*))?$/gm;

/** The compiler reads only from disk, so it is given upgraded copies of the sources, numbered, in one folder. */
export class Stage {
  readonly #copies: readonly Copy[];

  /** The last source is the entry. With `only`, it exports just that name. */
  constructor(sources: readonly Source[], only?: string) {
    const pathOf = (source: Source): string => `${sources.indexOf(source)}.aqua`;
    this.#copies = sources.map((source) => {
      // The compiler would pass on the exports of every imported file.
      const exports = source === sources.at(-1) ? exportsOf(source, only) : [];
      return { source, lines: upgrade(source, { exports, pathOf }) };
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
    // Where a fault spans lines, only a colour code parts its heading from the first quoted line.
    const parted = message.replace(/(\.aqua:\d+:\d+)\p{Cc}\[0m\n?/gu, "$1\n");
    const text = stripVTControlCharacters(parted).replace(
      /Expected: EndOfString\(.*\)/g,
      "Expected the end of the file",
    );
    const parts = text.split(/^(?=---- )/m);
    return parts.map((part) => this.#translatePart(part.trimEnd())).join("\n");
  }

  #translatePart(text: string): string {
    const [heading, kind = "", file, row, column] = PLACE.exec(text) ?? [];
    const copy = this.#copies[Number(file)];
    if (!heading || !copy) return text;
    const originOf = (line: string | undefined): number | undefined => copy.lines[Number(line) - 1]?.origin;
    const quote = text.slice(heading.length).replace(QUOTED_LINE, (_, gutter: string, staged?: string) => {
      const origin = originOf(gutter);
      const line = origin ? copy.source.lines[origin - 1] : staged;
      // Of the lines that we added, only one that is at fault is shown.
      const isShown = line?.trim() && (origin || Number(gutter) === Number(row));
      return isShown ? `\n${String(origin ?? "").padStart(gutter.length)} ${line}` : "";
    });
    const place = originOf(row) ? `:${originOf(row)}:${column}` : "";
    return `${shownPath(copy.source.path)}${place}: ${kind.toLowerCase()}${quote}`;
  }
}
