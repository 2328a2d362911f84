import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { homeFiles } from "../../node/home.js";

const MAX_ENTRIES = 1000;

/** The commands typed before, newest first. They are a convenience, so a file that cannot be used is no error. */
export class History {
  readonly #file = homeFiles().replHistory;
  readonly #entries: string[] = [];

  constructor() {
    try {
      this.#entries = readFileSync(this.#file, "utf8").split("\n").filter(Boolean).slice(-MAX_ENTRIES).reverse();
    } catch {}
  }

  /** readline browses this very list. With a size of 0 it adds no lines, which may be mere parts of a command. */
  readlineOptions(): { history: string[]; historySize: number } {
    return { history: this.#entries, historySize: 0 };
  }

  record(text: string): void {
    const line = text.replace(/\s*\n\s*/g, " ").trim();
    if (line !== this.#entries[0]) this.#entries.unshift(line);
    this.#entries.splice(MAX_ENTRIES);
    try {
      mkdirSync(dirname(this.#file), { recursive: true, mode: 0o700 });
      // Arguments may be secrets.
      writeFileSync(this.#file, `${this.#entries.toReversed().join("\n")}\n`, { mode: 0o600 });
    } catch {}
  }
}
