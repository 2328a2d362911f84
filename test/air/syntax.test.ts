import { describe, expect, test } from "vitest";
import { generatedTrial } from "./differential/trials.js";
import { cases, mutate } from "./forge/mutate.js";
import { Both, unlessTrap } from "./network/both.js";
import { invoke } from "./network/invoke.js";
import { Random } from "./network/random.js";

const { ours, reference } = new Both();
const treeOf = (interpreter, script: string) => {
  const text = interpreter.call("ast", [script]);
  return text.startsWith("{") ? text : "refused";
};
const using = (word: string) => `(new x (new #cc (new #%m (new #c (call "p" ("s" "f") [${word}])))))`;

function expectVerdict(script: string, isAccepted: boolean): void {
  expect(treeOf(ours, script)).toBe(treeOf(reference, script));
  expect(treeOf(ours, script) !== "refused").toBe(isAccepted);
}

describe("as in AquaVM", () => {
  test.each([
    ...["1.", "+1", "-0", "007", "-0.0", "0.000000001", "9223372036854775807", "-9223372036854775808"],
    ...['"two\nlines"', '"a""b"', "[ ]", "x.length", "x.$.length", "x.$[0][x].a-b!", "x.$.[4294967295]", "#cc.length"],
    ...["#%m.$.a", ":error:.$.a!.b", "%last_error%.length", "x ; a comment ]\n", "x\u00a0x"],
  ])("the argument %j is accepted", (word) => expectVerdict(using(word), true));

  test.each([
    ...[".5", "-", "1.2.3", "1e3", "1.0000000000", "9223372036854775808", "½", "null", "y", "$s", "[1]", "x;note"],
    ...[
      "x.",
      "x.$",
      "x.$.1a",
      "x.$.a!.b",
      "x.length!",
      "x.$.[4294967296]",
      "x.$.[y]",
      "#c.length",
      ":error:x",
      '"open',
    ],
  ])("the argument %j is refused", (word) => expectVerdict(using(word), false));

  test.each(["1a", "-relay-", "+a", "größe", "$1", "#$c", "a%b", "%-"])("%s is a name", (name) =>
    expectVerdict(`(new ${name} (null))`, true),
  );

  test.each([
    ["a variable that only a dead branch sets", "(xor (ap 1 x) (ap x y))", true],
    ["an undefined peer of a canon", "(canon p $s #c)", true],
    ["an undefined operand of fail", "(fail x)", true],
    ["work after the next of a scalar fold", "(fold [] i (seq (next i) (null)))", true],
    ["a second next outside the fold", "(seq (fold [] i (next i)) (next i))", true],
    ["no instruction", "", false],
    ["two instructions", "(null) (null)", false],
    ["a word that touches a bracket", "(seq(null)(null))", false],
    ["a variable that its own call sets", '(call "p" ("s" "f") [x] x)', false],
    ["a next outside a fold", "(next i)", false],
    ["two nexts", "(fold [] i (par (next i) (next i)))", false],
    ["nested folds with one iterator", "(fold [] i (fold [] i (null)))", false],
    ["a new of an iterator", "(fold [] i (new i (null)))", false],
    ["error code 0", '(fail 0 "none")', false],
    ["work after the next of a stream fold", "(new $s (fold $s i (seq (next i) (null))))", false],
  ])("a script with %s: %j runs: %s", (_, script, isAccepted) => expectVerdict(script, isAccepted));

  test("letters, digits and white space beyond ASCII are told apart", () => {
    const classes = [/\p{N}/u, /\p{Alphabetic}/u, /\p{White_Space}/u];
    const classOf = (point: number) => classes.findIndex((pattern) => pattern.test(String.fromCodePoint(point)));
    const verdicts = (interpreter, char: string) =>
      [`(new a${char}b (null))`, `(new ${char} (null))`, `(null${char})`].map((script) => treeOf(interpreter, script));
    for (let point = 0x80; point < 0x40000; point++) {
      if (classOf(point) === classOf(point - 1) && classOf(point) === classOf(point + 1)) continue;
      const char = String.fromCodePoint(point);
      expect(verdicts(ours, char), point.toString(16)).toEqual(verdicts(reference, char));
    }
  });
});

test("`ast` gives the reference's text for generated scripts", () => {
  for (let seed = 1; seed <= cases(200); seed++) expectVerdict(generatedTrial(seed).script, true);
});

const SPARE_CHARACTERS = [...'()[]"; \n.$#%!:+-_019aé½\u2003😀\0'];
const SPARE_WORDS = [
  "(",
  ")",
  "[]",
  "x",
  "$x",
  "%x",
  "#x",
  "#%x",
  "x.$.a",
  "0",
  "1.5",
  ":error:",
  "(null)",
  "(next x)",
  "fold",
  "new",
];

test.each([
  ["characters", (random: Random, script: string) => mutate(random, script, SPARE_CHARACTERS)],
  ["words", (random: Random, script: string) => mutate(random, script.split(/(?=[ ()[\]])|(?<=[ ([])/), SPARE_WORDS)],
])("scripts with mutated %s never trap, and are accepted just when the reference accepts them", (_, edit) => {
  let accepted = 0;
  for (let seed = 1; seed <= cases(1500); seed++) {
    const script = edit(new Random(seed), generatedTrial(seed >> 2).script).join("");
    const tree = treeOf(ours, script);
    expect(invoke(ours, { script }).code === 1, script).toBe(tree === "refused");
    expect(tree, script).toBe(unlessTrap(() => treeOf(reference, script)) ?? tree);
    accepted += Number(tree !== "refused");
  }
  expect(accepted).toBeGreaterThan(50);
});
