// The rules and quirks that docs/air.md states, each on both interpreters.
import { expect, test } from "vitest";
import { Both } from "./network/both.js";
import { invoke, success } from "./network/invoke.js";
import { callsOf, runNetwork } from "./network/network.js";
import { PEER_IDS } from "./network/peers.js";

const peers = [new Both(0), new Both(1)];
const [A, B] = PEER_IDS;

/** The function's name says what it answers: a JSON text in which ' stands for ", or a failure. */
const services = ({ function: fn }) =>
  fn === "fail"
    ? { ret_code: 7, result: '"no"' }
    : fn === ""
      ? success(null)
      : { ret_code: 0, result: fn.replaceAll("'", '"') };

const seq = (...steps) => steps.reduceRight((rest, step) => `(seq ${step} ${rest})`);
const get = (json, output) => `(call "${A}" ("get" "${json}") [] ${output})`;
const show = (values) => `(call "${A}" ("show" "") [${values}])`;

test.each([
  [
    "a fold visits each item, then runs its last instruction",
    seq(get("[1,2]", "xs"), `(fold xs x (seq ${show("x")} (next x)) ${show('"end"')})`),
    ["1", "2", '"end"'],
  ],
  ["a fold over nothing skips its last instruction", `(fold [] x (next x) ${show(1)})`, []],
  [
    "a canon is the stream as it was then",
    seq("(ap 1 $s)", `(canon "${A}" $s #early)`, "(ap 2 $s)", show("#early")),
    ["[1]"],
  ],
  ["new hides an outer stream", seq("(ap 1 $s)", `(new $s (seq (canon "${A}" $s #inner) ${show("#inner")}))`), ["[]"]],
  [
    "a canon map keeps every value of a key, and a scalar the first",
    seq(
      '(ap ("k" 1) %m)',
      '(ap ("k" 2) %m)',
      `(canon "${A}" %m #%all)`,
      `(canon "${A}" %m first)`,
      show("#%all.$.k #%all.$.none first"),
    ),
    ['[1,2], [], {"k":1}'],
  ],
  ["never holds up a seq, but not a par", seq(`(par (never) ${show(1)})`, show(2), "(never)", show(3)), ["1", "2"]],
  [
    "1 and 1.0 do not match",
    `(xor (match 1 1.0 (null)) ${show(":error:.$.error_code %last_error%.$.error_code")})`,
    ["10001, 0"],
  ],
  [
    "fail shows its code in %last_error%, and 10006 in :error:",
    `(xor (fail 42 "why") ${show("%last_error%.$.error_code :error:.$.error_code")})`,
    ["42, 10006"],
  ],
  [
    "a call without an output is quoted with a final space",
    `(xor (call "${A}" ("s" "fail") []) ${show(":error:.$.instruction")})`,
    [JSON.stringify(`call "${A}" ("s" "fail") [] `)],
  ],
  [
    "after an error that par swallowed, :error: still shows that one",
    seq('(par (fail 1 "first") (null))', `(xor (match 1 2 (null)) ${show(":error:.$.error_code")})`),
    ["10006"],
  ],
  [
    "a float is read as the reference reads it",
    seq(get("0.41132667379282717", "x"), show("x")),
    ["0.4113266737928272"],
  ],
  [
    "keys are sorted, and 64-bit integers stay exact",
    seq(get("{'b':18446744073709551615,'a':-9223372036854775808}", "x"), show("x")),
    ['{"a":-9223372036854775808,"b":18446744073709551615}'],
  ],
])("%s", (_, script, shown) => {
  for (const kind of ["ours", "reference"]) {
    const calls = callsOf(
      runNetwork(
        script,
        peers.map((peer) => peer[kind]),
        { services },
      ),
    ).map(([, call]) => call);
    expect(
      calls.filter((call) => call.startsWith("show.")),
      kind,
    ).toEqual(shown.map((values) => `show.(${values})`));
  }
});

test("after a result that is not JSON, the reference takes our data, though it refuses its own", () => {
  const script = `(xor (call "${A}" ("s" "f") []) (call "${B}" ("s" "g") []))`;
  const codeAfter = (kind) => {
    const previous = invoke(peers[0][kind], { script }).data;
    const { data } = invoke(peers[0][kind], { script, previous, results: { 1: { ret_code: 0, result: "[1," } } });
    return invoke(peers[1].reference, { script, data }).code;
  };
  expect([codeAfter("ours"), codeAfter("reference")]).toEqual([0, 9]);
});

test("a field of a call result may be named by its position, but not by a negative number", () => {
  const codeWith = (key) => {
    const packedResults = Uint8Array.of(0x81, 4, 0x81, 0xa1, 0x31, 0x83, 0, 0, 1, 0xa1, 0x37, key, 0xc0);
    return peers[0].invoke({ script: "(null)", packedResults }).code;
  };
  expect([codeWith(2), codeWith(0xea)]).toEqual([30000, 5]);
});
