import { expect, test } from "vitest";
import { parseJson, stringifyJson } from "../../host/abi/json.js";

test.each([
  "18446744073709551615",
  '{"a":[-9223372036854775808,9007199254740991,0.1234567890123456],"b":"18446744073709551615"}',
  '{"__proto__":{"a":1}}',
  '{"__proto__":1,"big":9007199254740993}',
  '{"big":9007199254740993,"isLosslessNumber":true}',
])("%s is read and written unchanged", (text) => {
  expect(stringifyJson(parseJson(text))).toBe(text);
});

test("only integers past 2^53 become bigints", () => {
  expect(parseJson("[9007199254740991, 9007199254740992]")).toEqual([9007199254740991, 9007199254740992n]);
});

test("bytes are written as numbers, from a Buffer too", () => {
  expect(stringifyJson({ a: Uint8Array.of(1), b: Buffer.of(2), c: undefined })).toBe('{"a":[1],"b":[2]}');
  expect(stringifyJson({ a: [1n, {}, []], at: new Date(0) }, 2)).toBe(
    JSON.stringify({ a: [1, {}, []], at: new Date(0) }, null, 2),
  );
});

test("a value that contains itself is refused", () => {
  const loop = [];
  loop.push(loop);
  expect(() => stringifyJson(loop)).toThrow("contains itself");
});
