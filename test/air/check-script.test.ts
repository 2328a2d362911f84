import { expect, test } from "vitest";
import { loadInterpreter } from "./network/interpreters.js";
import { invoke } from "./network/invoke.js";

const ours = loadInterpreter("ours");
const check = (script: string, ...given: string[]) => ours.call("check_script", [script, given]);

test("a sound script has no error, and needs the given names that it reads", () => {
  const script = '(seq (call relay (service "f") [list.$.[index]] own) (ap own copy))';
  expect(check(script, "index", "list", "own", "relay", "service", "spare")).toEqual({
    error: "",
    needed: ["index", "list", "relay", "service"],
  });
});

test("a given name is needed where AquaVM does not look, and not for an iterator or a `new`", () => {
  const script = "(seq (canon peer $s #c) (seq (ap (1 value) %m) (fold [] i (new own (seq (ap i own) (fail error))))))";
  expect(check(script, "peer", "value", "error", "i", "own").needed).toEqual(["peer", "value", "error"]);
});

test("an error has line, column, the line itself and a caret", () => {
  const script = '(seq\n\t(null)\n\t(call "größe" ("s" "f") [nmae]))';
  const lines = [
    "line 3, column 27: variable `nmae` is not defined",
    '\t(call "größe" ("s" "f") [nmae]))',
    `\t${" ".repeat(25)}^`,
  ];
  expect(check(script, "name").error).toBe(lines.join("\n"));
  expect(invoke(ours, { script })).toMatchObject({ code: 1, message: lines.join("\n") });
});

test.each([
  ["", "line 1, column 1: the script ends too soon: expected an instruction"],
  ["(seq (null) (null)", "line 1, column 19: the script ends too soon: expected `)`"],
  ["(seq (null))", "line 1, column 12: expected an instruction"],
  ["(cal)", "line 1, column 2: expected call, seq, par"],
  ['(call "p" ("s" "f") [1)', "line 1, column 23: expected `]`"],
  ['(call "p" ("s" "f) [])', "line 1, column 16: this string has no closing quote"],
  [
    '(call "p" ("s" "f") [$s])',
    "line 1, column 22: expected a value: a constant, a scalar or a canon, but not a stream",
  ],
  ["(ap x.a y)", "line 1, column 6: a lens is `.length`, or starts with `.$`"],
  ["(seq (ap x y) (ap 1 x))", "line 1, column 10: variable `x` is used before it is defined"],
  ["(canon nobody $s #c)", "line 1, column 8: variable `nobody` is not defined"],
  ["(fail nothing)", "line 1, column 7: variable `nothing` is not defined"],
  ["(ap (1 nothing) %m)", "line 1, column 8: variable `nothing` is not defined"],
])("%j is refused with %j", (script, message) => {
  expect(check(script).error.slice(0, message.length)).toBe(message);
});

test("of a very long line, only the part around the caret is shown", () => {
  const filler = `"${"é".repeat(5000)}"`;
  const [, shown, caret] = check(`(call "p" ("s" "f") [${filler} oops ${filler}])`).error.split("\n");
  expect(shown.length).toBeLessThan(200);
  expect(shown.slice(caret.length - 1)).toMatch(/^oops/);
});
