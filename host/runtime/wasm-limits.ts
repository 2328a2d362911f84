// The engine lets a memory or table grow to the maximum that the module declares, so we declare it for the module.
//
//   section: | id | size | count | entries |    memory: | limits |    table: | type | limits |
//   limits:  | 0 | minimum |  or  | 1 | minimum | maximum |
import { decode, encode } from "uint8-varint";

export const MAX_TABLES = 4;
export const MAX_TABLE_ENTRIES = 100_000;

const HEADER_BYTES = 8;
const [TABLE_SECTION, MEMORY_SECTION] = [4, 5];
const REFERENCE_TYPES = [0x70, 0x6f];
const MAX_PAGES = 65_536;

interface Limits {
  readonly type: readonly number[];
  readonly minimum: number;
  readonly maximum: number;
}

interface Section {
  readonly start: number;
  readonly end: number;
  readonly entries: readonly Limits[];
}

/** The memory and tables of a module that is known to be valid. Throws for those that cannot be bounded. */
export class WasmLimits {
  #tables: Section | undefined;
  #memories: Section | undefined;
  #at = HEADER_BYTES;

  constructor(private readonly bytes: Uint8Array) {
    while (this.#at < bytes.length) {
      const id = bytes[this.#at++];
      const start = this.#at;
      const end = this.#number() + this.#at;
      if (id === TABLE_SECTION) this.#tables = { start, end, entries: this.#entries("tables", MAX_TABLES) };
      if (id === MEMORY_SECTION) this.#memories = { start, end, entries: this.#entries("memories", 1) };
      this.#at = end;
    }
    if (this.#tables?.entries.some(({ minimum }) => minimum > MAX_TABLE_ENTRIES)) {
      throw new Error(`it has a table of more than ${MAX_TABLE_ENTRIES} entries`);
    }
  }

  get initialPages(): number {
    return this.#memories?.entries[0]?.minimum ?? 0;
  }

  /** The same module, with a memory that stops at `pages` if it does not stop before. */
  bounded(pages: number): Uint8Array {
    const parts: Uint8Array[] = [];
    let copied = 0;
    const rewrite = (section: Section | undefined, most: number): void => {
      if (!section) return;
      const entries = section.entries.flatMap(({ type, minimum, maximum }) => [
        ...type,
        1,
        ...encode(minimum),
        ...encode(Math.min(maximum, most)),
      ]);
      parts.push(this.bytes.subarray(copied, section.start), encode(1 + entries.length));
      parts.push(Uint8Array.of(section.entries.length, ...entries));
      copied = section.end;
    };
    rewrite(this.#tables, MAX_TABLE_ENTRIES);
    rewrite(this.#memories, Math.min(pages, MAX_PAGES));
    return Buffer.concat([...parts, this.bytes.subarray(copied)]);
  }

  #entries(kind: "tables" | "memories", most: number): Limits[] {
    const count = this.#number();
    if (count > most) throw new Error(`it has ${count} ${kind}, and the limit is ${most}`);
    return Array.from({ length: count }, () => {
      const type = kind === "tables" ? [this.#number()] : [];
      const flags = this.#number();
      if (flags > 1 || !type.every((each) => REFERENCE_TYPES.includes(each))) {
        throw new Error(`it has shared, 64-bit or typed ${kind}`);
      }
      return { type, minimum: this.#number(), maximum: flags ? this.#number() : Number.POSITIVE_INFINITY };
    });
  }

  /** Linkers pad numbers, so a length cannot be told from the value. */
  #number(): number {
    const value = decode(this.bytes, this.#at);
    while ((this.bytes[this.#at++] as number) & 0x80);
    return value;
  }
}
