import { type Command, InvalidArgumentError } from "commander";
import { parseJson } from "../abi/json.js";
import type { OutputFlags } from "./output.js";

/** The flags of every command that talks to a node. */
export interface ClientFlags extends OutputFlags {
  readonly node?: string;
  readonly seed?: string;
  readonly ttl?: number;
}

export function withClientFlags(command: Command): Command {
  return command
    .option("--node <multiaddr>", "the node to connect to (default: the local node)")
    .option("--seed <base58>", "the 32-byte seed of the key to act with (default: your key in SKERRY_HOME)")
    .option("--ttl <ms>", "how long a particle may live", wholeNumber(1, 2 ** 32 - 1))
    .option("--json", "print one JSON value a line");
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

export const port = wholeNumber(0, 65535);

export function json(text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    throw new InvalidArgumentError(`Expected JSON: ${(error as Error).message}.`);
  }
}

export function jsonObject(text: string): Record<string, unknown> {
  const value = json(text);
  if (isObject(value)) return value;
  throw new InvalidArgumentError('Expected a JSON object, such as {"name": "Ann"}.');
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
