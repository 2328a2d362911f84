// A result is read, stored, hashed and handed to the next call. Each of these must match the reference to the bit.
import { expect, test } from "vitest";
import { cases, mutate } from "./forge/mutate.js";
import { Both } from "./network/both.js";
import { invoke } from "./network/invoke.js";
import { A } from "./network/peers.js";
import { Random } from "./network/random.js";

const peer = new Both();
const script = `(seq (call "${A}" ("s" "get") [] x) (call "${A}" ("s" "put") [x]))`;
const previous = invoke(peer.ours, { script }).data;

const answer = (result: string) => peer.invoke({ script, previous, results: { 1: { ret_code: 0, result } } }, result);
const nested = (depth: number) => `${"[".repeat(depth)}${"]".repeat(depth)}`;

test.each([
  [' { "b" : 1 , "a" : [ ] , "b" : 2 } ', '{"a":[],"b":2}'],
  ['{"😀":1,"\\uffff":2,"\\n":3,"\\"":4,"!":5,"":6}', '{"":6,"\\n":3,"!":5,"\\"":4,"\uffff":2,"😀":1}'],
  ['"\\u0041\\/\\u0001\\ud83d\\ude00"', '"A/\\u0001😀"'],
  ["[18446744073709551615,-9223372036854775808]", "[18446744073709551615,-9223372036854775808]"],
  ["[-0,1e2,18446744073709551616]", "[-0.0,100.0,18446744073709552000.0]"],
  ["0.41132667379282717", "0.4113266737928272"],
  ["1e-999999999999", "0.0"],
  [nested(127), nested(127)],
])("the result %j reaches the next call as %j", (result, argument) => {
  expect(answer(result).requests[0].arguments).toEqual([argument]);
});

test.each([
  ["", "EOF while parsing a value at line 1 column 0"],
  ["[1,\n 2,]", "trailing comma at line 2 column 4"],
  ["01", "invalid number at line 1 column 2"],
  ["1e999", "number out of range at line 1 column 5"],
  ["1e99999999999999", "number out of range at line 1 column 12"],
  ['"\\ud800"', "unexpected end of hex escape at line 1 column 8"],
  [nested(128), "recursion limit exceeded at line 1 column 128"],
])("the result %j fails its call with %j", (result, diagnostic) => {
  expect(answer(result)).toMatchObject({ code: 10000, message: expect.stringContaining(diagnostic) });
});

test("floats of every size are read, printed and read again as the reference does", () => {
  const random = new Random(1);
  const bits = () => new Float64Array(Uint32Array.of(random.below(2 ** 32), random.below(0x7fe00000)).buffer)[0];
  const digits = (most: number) => Array.from({ length: 1 + random.below(most) }, () => random.below(10)).join("");
  const float = () =>
    random.choose(
      [4, () => `${bits()}`],
      [3, () => `${random.below(2 ** 32) / random.pick([3, 7, 1000, 2 ** 20, 2 ** 32, 1e15])}`],
      [2, () => `-${1 + random.below(9)}${digits(25)}.${digits(25)}e${random.below(630) - 350}`],
      [1, () => `${2 ** (random.below(2097) - 1074)}`],
      [1, () => `1e${random.below(633) - 324}`],
    );
  for (let round = 0; round < cases(20); round++) {
    const { code, data } = answer(`[${Array.from({ length: 250 }, float)}]`);
    expect(code).toBe(0);
    // A later run reads the stored text afresh.
    expect(peer.invoke({ script, data }).code).toBe(0);
  }
});

const SAMPLES = [
  '{"name":"größe","tags":["a\\n","\\u00e9\\ud83d\\ude00"],"a":{"z":null,"y":[true,false]},"n":-12.5e+3}',
  '[0,-1,1.0,1E-7,18446744073709551615,\n{"b":{},"a":[]},"sixteen bytes and then some more"]',
];
const SPARE = [...'{}[]",:\\/ \n\t\0-+.0189eEutfndDé😀'];

test("mutated results never trap, and give the reference's value or its diagnostic", () => {
  let accepted = 0;
  for (let seed = 1; seed <= cases(1500); seed++) {
    const { code, referenceTraps } = answer(mutate(new Random(seed), SAMPLES[seed % 2], SPARE).join(""));
    expect(referenceTraps).toBe(false);
    accepted += Number(code === 0);
  }
  expect(accepted).toBeGreaterThan(150);
});
