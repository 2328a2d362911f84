import { MAX_LOG_BYTES } from "../abi/host-api.js";
import type { ModuleLog } from "./definition.js";

/** Entries that one call may log or print. The rest are dropped. */
export const MAX_LOGS_PER_CALL = 1000;

const LEVELS = ["error", "warn", "info", "debug", "trace"] as const;
const STDERR = 2;
const NEWLINE = 10;

/** Turns what the modules of a service log and print into entries. */
export class ModuleOutput {
  #count = 0;
  /** Printed text comes in pieces. That on stderr is held longer: if the call traps, the error tells it. */
  #held: { module: string; descriptor: number; bytes: Buffer } | undefined;

  constructor(private readonly onLog: (log: ModuleLog) => void) {}

  log(module: string, level: number, message: string): void {
    this.#release();
    this.#emit(module, LEVELS[level - 1] ?? "info", message.replace(/\n$/, ""));
  }

  print(module: string, descriptor: number, bytes: Uint8Array): void {
    if (this.#count > MAX_LOGS_PER_CALL || bytes.length === 0) return;
    if (this.#held?.module !== module || this.#held.descriptor !== descriptor) this.#release();
    const joined = Buffer.concat([this.#held?.bytes ?? Buffer.alloc(0), bytes.subarray(0, MAX_LOG_BYTES)]);
    this.#held = { module, descriptor, bytes: joined };
    if (joined.length >= MAX_LOG_BYTES || (descriptor !== STDERR && bytes.at(-1) === NEWLINE)) this.#release();
  }

  endCall(failure?: string): void {
    if (this.#held && failure?.includes(this.#held.bytes.toString().trim())) this.#held = undefined;
    this.#release();
    this.#count = 0;
  }

  #release(): void {
    if (!this.#held) return;
    const { module, descriptor, bytes } = this.#held;
    this.#held = undefined;
    for (const line of bytes.toString("utf8", 0, MAX_LOG_BYTES).trimEnd().split("\n")) {
      this.#emit(module, descriptor === STDERR ? "warn" : "info", line);
    }
  }

  #emit(module: string, level: ModuleLog["level"], message: string): void {
    if (this.#count < MAX_LOGS_PER_CALL) this.onLog({ module, level, message });
    if (this.#count++ !== MAX_LOGS_PER_CALL) return;
    this.onLog({
      module,
      level: "warn",
      message: `the call has logged ${MAX_LOGS_PER_CALL} entries; the rest are dropped`,
    });
  }
}
