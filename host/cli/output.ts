import { stringifyJson } from "../abi/json.js";
import type { ScriptError } from "../particle/errors.js";

export interface OutputFlags {
  readonly json?: boolean;
}

/** Results go to stdout: one line each with --json, indented without. */
export function printResult(value: unknown, { json }: OutputFlags): void {
  process.stdout.write(`${stringifyJson(value ?? null, json ? undefined : 2)}\n`);
}

/** Progress goes to stderr. */
export function printProgress(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export function printFailure(error: unknown): void {
  printProgress(`error: ${error instanceof Error ? error.message : error}`);
  const { instruction, peerId } = (error ?? {}) as Partial<ScriptError>;
  if (instruction) printProgress(`  at (${instruction})${peerId ? ` on ${peerId}` : ""}`);
}

/** Messages quote other peers, whose text must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}
