import { sha256 } from "@noble/hashes/sha2.js";
import { expect, test } from "vitest";
import { cidOf, Forgery } from "./forge/forgery.js";
import { Both } from "./network/both.js";
import { invoke } from "./network/invoke.js";
import { Random } from "./network/random.js";

const peer = new Both();
const random = new Random(1);
const noise = Buffer.from(Array.from({ length: 2 ** 20 + 1 }, () => random.below(128))).toString();

/** The interpreter takes data only if it arrives at the library's hash for every value in it. */
function codeFor(values: Record<string, string>): number {
  const forgery = new Forgery();
  forgery.stores.value_store = values;
  return invoke(peer.ours, { script: "(null)", data: forgery.bytes() }).code;
}

const valuesOf = (lengths: number[]) =>
  Object.fromEntries(lengths.map((length) => [cidOf(noise.slice(0, length)), noise.slice(0, length)]));

test("BLAKE3 agrees with a library for every length up to 4 KiB", () => {
  expect(codeFor(valuesOf(Array.from({ length: 4097 }, (_, length) => length)))).toBe(0);
});

test("BLAKE3 agrees with a library around the edges of larger trees", () => {
  const chunks = [5, 6, 7, 8, 9, 12, 13, 16, 17, 31, 32, 33, 100, 1024];
  expect(codeFor(valuesOf(chunks.flatMap((count) => [-1, 0, 1].map((offset) => count * 1024 + offset))))).toBe(0);
});

test.each([1, 64, 1025, 9000])("a changed byte among %i changes the hash", (length) => {
  const text = "a".repeat(length);
  expect(codeFor({ [cidOf(text)]: `${text.slice(1)}b` })).toBe(8);
});

test("a store may also be keyed by SHA-256", () => {
  const forgery = new Forgery();
  forgery.stores.value_store[cidOf("1", sha256, 0x12)] = "1";
  expect(peer.invoke({ script: "(null)", data: forgery.bytes() }).code).toBe(0);
  expect(codeFor({ [cidOf("1", sha256, 0x12)]: "2" })).toBe(8);
});
