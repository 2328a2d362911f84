// The differential test is worth as much as its instruments: they must see every difference, and invent none.
import { encode } from "@msgpack/msgpack";
import { expect, test } from "vitest";
import { compare } from "./differential/compare.js";
import { shrink } from "./differential/shrink.js";
import { parseScript, printScript } from "./differential/syntax.js";
import { generatedTrial } from "./differential/trials.js";
import { loadInterpreter } from "./network/interpreters.js";
import { invoke } from "./network/invoke.js";
import { itemsAsJson } from "./network/message-pack.js";
import { A, B, C } from "./network/peers.js";

test("the reference does not differ from itself", () => {
  for (let seed = 1; seed <= 10; seed++) expect(compare(generatedTrial(seed), "reference").difference).toBeUndefined();
});

test.each([
  ["1.0", "1"],
  ["18446744073709551614", "18446744073709551615"],
])("a run that stores %s instead of %s is a difference", (actual, expected) => {
  const left = [expected, actual];
  const services = () => ({ ret_code: 0, result: left.shift() });
  const { difference } = compare({ script: `(call "${B}" ("s" "f") [] x)`, peers: 3, seed: 1, services }, "reference");
  expect(difference).toMatchObject({ step: 2, aspect: "trace" });
});

test("arguments keep every digit, and floats stay floats", () => {
  const script = `(call "${A}" ("s" "f") [1 1.0 -0.0 9223372036854775807 -129 "é" [] true])`;
  const [request] = invoke(loadInterpreter("reference"), { script }).requests;
  expect(request.arguments).toEqual(["1", "1.0", "-0.0", "9223372036854775807", "-129", '"é"', "[]", "true"]);
});

test("long arguments are read whole", () => {
  const wide = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`k${index}`, null]));
  const items = [
    "x".repeat(40),
    "x".repeat(300),
    "x".repeat(70_000),
    Array(20).fill(70_000),
    wide,
    ...Array(20).fill(0.5),
  ];
  expect(itemsAsJson(encode(items))).toEqual(items.map((item) => JSON.stringify(item)));
});

test("a known trap of the reference ends a comparison under its own name, and we do not trap there", () => {
  // Once the first iteration has set `x`, the later ones cannot read it, though their results are in the data.
  const script = `
    (seq
      (call "${C}" ("s" "words") [] x)
      (fold x i (par (call "${A}" ("s" "word") [x] x) (next i))))`;
  const { cutBy, difference } = compare({ script, peers: 3, seed: 1 });
  expect(cutBy).toBe("trap on a stored result for a call whose arguments are unset");
  expect(difference).toBeUndefined();
});

test("a faulty signature that the reference cannot mend ends a comparison under its own name", () => {
  expect(compare(generatedTrial(7147))).toMatchObject({ cutBy: "faulty signature that stays" });
});

test("generated scripts survive being taken apart for shrinking", () => {
  for (let seed = 1; seed <= 200; seed++) {
    const { script } = generatedTrial(seed);
    expect(printScript(parseScript(script))).toBe(script);
  }
});

test("shrinking leaves only what the failure needs", () => {
  const script = `(seq (ap 1 x) (par (fold [] i (call "p" ("s" "f") [x x.$.[0] 2] y) (null)) (never)))`;
  expect(shrink(script, (smaller) => smaller.includes("x.$.[0]"))).toBe('(call "p" ("s" "f") [x.$.[0]])');
});
