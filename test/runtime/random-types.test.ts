import fc from "fast-check";
import { expect, test } from "vitest";
import { narrowInteger } from "../../host/abi/json.js";
import { compileSource } from "../support/modules.js";
import { start } from "./support.js";

const SEED = 4;

/** A type is its name in AssemblyScript, the classes that it needs, and its values. */
const plain = (name, values) => ({ name, classes: [], values });

const integers = ["i", "u"].flatMap((sign) =>
  [8n, 16n, 32n, 64n].map((bits) => {
    const min = sign === "u" ? 0n : -(1n << (bits - 1n));
    return plain(`${sign}${bits}`, fc.bigInt({ min, max: min + (1n << bits) - 1n }).map(narrowInteger));
  }),
);
const leaves = [
  ...integers,
  plain("bool", fc.boolean()),
  plain("f32", fc.float()),
  plain("f64", fc.double()),
  plain("string", fc.string({ unit: "binary" })),
  plain("Uint8Array", fc.uint8Array()),
];

function arrayOf({ name, classes, values }) {
  const arrays = fc.array(values, { maxLength: 4 });
  return { name: `${name}[]`, classes, values: name === "u8" ? arrays.map((bytes) => Uint8Array.from(bytes)) : arrays };
}

let records = 0;

function recordOf(fields) {
  const name = `Record${records++}`;
  const declared = `class ${name} { ${fields.map((field, index) => `f${index}!: ${field.name};`).join(" ")} }`;
  const values = fc.record(Object.fromEntries(fields.map((field, index) => [`f${index}`, field.values])), {
    noNullPrototype: true,
  });
  return {
    name,
    classes: [...fields.flatMap((field) => field.classes), declared.replace(/!(: (?:[iuf]\d+|bool);)/g, "$1")],
    values,
  };
}

const { type } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 4, depthSize: "large" },
    fc.constantFrom(...leaves),
    tie("type").map(arrayOf),
    fc.array(tie("type"), { minLength: 1, maxLength: 5 }).map(recordOf),
  ),
}));

test("random values of random types come back unchanged through two linked modules", async () => {
  const types = fc.sample(type, { seed: SEED, numRuns: 60 });
  const moduleOf = (line) => compileSource([...types.flatMap(({ classes }) => classes), ...types.map(line)].join("\n"));
  const inner = await moduleOf(
    ({ name }, at) => `export function echo${at}(value: ${name}): ${name} { return value; }`,
  );
  const outer = await moduleOf(
    ({ name }, at) => `@external("inner", "echo${at}") declare function inner${at}(value: ${name}): ${name};
      export function echo${at}(value: ${name}): ${name} { return inner${at}(value); }`,
  );
  const service = await start([
    { name: "inner", wasm: inner },
    { name: "outer", wasm: outer },
  ]);
  expect(records).toBeGreaterThan(20);
  for (const [at, { values }] of types.entries()) {
    const comesBack = async (value) => void expect(await service.call(`echo${at}`, [value])).toEqual(value);
    await fc.assert(fc.asyncProperty(values, comesBack), { seed: SEED, numRuns: 40 });
  }
});
