import fc from "fast-check";
import { expect, test } from "vitest";
import { compileModule, instantiateModule } from "../../host/abi/module.js";
import { readInterface } from "../../host/abi/section-reader.js";
import { encodeInterface, withInterfaceSection } from "../../host/abi/section-writer.js";
import { compileFixture, compileSource } from "../support/modules.js";

const EMPTY_WASM = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

const echo = await compileModule("echo", await compileFixture("test/build/assembly/echo.ts"));
const relay = await compileModule("relay", await compileFixture("test/build/assembly/relay.ts"));

const importing = async (declaration) =>
  compileModule(
    "user",
    await compileSource(`@external("echo", "${/\w+/.exec(declaration)}")\nexport declare function ${declaration};`),
  );

test("a mismatched import names both modules and both signatures", async () => {
  const user = await importing("echo_string(text: i32): string");
  expect(() => instantiateModule(user, { modules: { echo: instantiateModule(echo) } })).toThrow(
    "module user imports echo_string(text: i32) -> string from echo, but echo exports echo_string(value: string) -> string",
  );
});

test("a missing import names both modules and lists what there is", async () => {
  const user = await importing("shout(): void");
  expect(() => instantiateModule(user)).toThrow("module user imports shout() from echo, but no module named echo");
  expect(() => instantiateModule(user, { modules: { echo: instantiateModule(echo) } })).toThrow(
    "but echo exports only echo_bool(value: bool) -> bool; ",
  );
});

test.each([
  ["text", new TextEncoder().encode("hello"), "it is not valid WebAssembly"],
  ["plain wasm", EMPTY_WASM, "it has no interface section"],
  ["an interface and no code", withInterfaceSection(EMPTY_WASM, echo.interface), "it does not export its memory"],
])("a file of %s is refused with the reason", async (_, bytes, reason) => {
  await expect(compileModule("m", bytes)).rejects.toThrow(`module m cannot be loaded: ${reason}`);
});

test("an interface reads back as it was written", () => {
  expect(readInterface(Uint8Array.from(encodeInterface(relay.interface)))).toEqual(relay.interface);
});

test("a record that contains itself is refused", () => {
  const [version, record, fn] = [
    [5, 0],
    [1, 0, 1, 0, 0x0e, 0],
    [0, 0, 1, 0x0e, 0],
  ];
  const section = Uint8Array.of(...version, 0, 2, ...record, ...fn, 3, 1, 0, 1, 4, 1, 1, 1);
  expect(() => readInterface(section)).toThrow("contains itself");
});

test("records that use each other many times over are built, linked and told apart at once", async () => {
  const source = (leaf, declaration) =>
    compileSource(
      [
        `class R0 { value: ${leaf} = 0; }`,
        ...Array.from(
          { length: 15 },
          (_, at) => `class R${at + 1} { ${[..."abcd"].map((name) => `${name}: R${at}[] = [];`).join(" ")} }`,
        ),
        declaration,
      ].join("\n"),
    ).then((wasm) => compileModule(leaf, wasm));
  const deep = instantiateModule(await source("i32", "export function f(value: R15): R15 { return value; }"));
  const user =
    '@external("deep", "f") declare function f(value: R15): R15;\nexport function g(value: R15): R15 { return f(value); }';
  const value = { a: [], b: [], c: [], d: [{ a: [], b: [], c: [], d: [] }] };
  expect(instantiateModule(await source("i32", user), { modules: { deep } }).call("g", [value])).toEqual(value);
  const other = await source("i64", user);
  expect(() => instantiateModule(other, { modules: { deep } })).toThrow(/R0 \{ value: i64 \}.*R0 \{ value: i32 \}/);
});

test("a damaged section is read or refused with a RangeError, and nothing else", () => {
  const section = Uint8Array.from(encodeInterface(relay.interface));
  const damage = fc.array(fc.tuple(fc.nat(section.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.property(damage, fc.nat(2 * section.length), (changes, length) => {
    const damaged = section.slice(0, length);
    for (const [at, byte] of changes) damaged[at] = byte;
    try {
      return Array.isArray(readInterface(damaged).exports);
    } catch (error) {
      return error instanceof RangeError && !error.message.includes("call stack");
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
