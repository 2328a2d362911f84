import fc from "fast-check";
import { expect, test } from "vitest";
import { parseCall } from "../../host/aqua/call-expression.js";

for (const [text, args] of [
  ["f", []],
  [" f ( ) ", []],
  ['f("a, b)", -1.5e3, true)', ["a, b)", -1500, true]],
  ["f(18446744073709551615)", [18446744073709551615n]],
  ['f(nil, ?["x"], ?[], *[1, 2])', [null, "x", null, [1, 2]]],
  ['f({name: who, "age": 7})', [{ name: "Ann", age: 7 }]],
]) {
  test(`${text} is understood`, () => {
    expect(parseCall(text, { who: "Ann" })).toEqual({ name: "f", args });
  });
}

for (const [text, reason] of [
  ["f(Ann)", "Ann is neither a value nor a key of --data; text goes in double quotes"],
  ["f(toString)", "toString is neither"],
  ["f(1 2)", "expected a comma or )"],
  ["f([1)", "expected a comma or ]"],
  ["f({1})", "expected a key"],
  ["f(1", "write it as"],
  [`f(${"[".repeat(50_000)})`, "nested over 127 deep"],
]) {
  test(`${text.slice(0, 20)} is refused with its cause`, () => {
    expect(() => parseCall(text)).toThrow(reason);
  });
}

test("any JSON is an argument", () => {
  const value = fc.jsonValue().filter((each) => !/\d{16}/.test(JSON.stringify(each)));
  const property = fc.property(fc.array(value), (values) => {
    const list = JSON.stringify(values).slice(1, -1);
    expect(JSON.stringify(parseCall(`f(${list})`).args)).toBe(`[${list}]`);
  });
  fc.assert(property, { seed: 6 });
});
