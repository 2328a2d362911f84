// Carries values between JavaScript and a script, where an option is an array of at most one.
import { preview } from "../../abi/json.js";
import type { IntegerName, ScalarName, ValueType } from "./definitions.js";

/** A value does not have the type that Aqua declares for it. */
export class AquaTypeError extends TypeError {
  override readonly name = "AquaTypeError";
}

interface Crossing {
  option(value: unknown, convertItem: (item: unknown) => unknown): unknown;
  /** What the value should have been, if it is wrong. */
  fault(value: unknown, type: ScalarName): string | undefined;
}

type Converter = (value: unknown, type: ValueType, path: string) => unknown;

const INTEGER_RANGES: Readonly<Record<IntegerName, readonly [bigint, bigint]>> = {
  u8: [0n, 2n ** 8n - 1n],
  u16: [0n, 2n ** 16n - 1n],
  u32: [0n, 2n ** 32n - 1n],
  u64: [0n, 2n ** 64n - 1n],
  i8: [-(2n ** 7n), 2n ** 7n - 1n],
  i16: [-(2n ** 15n), 2n ** 15n - 1n],
  i32: [-(2n ** 31n), 2n ** 31n - 1n],
  i64: [-(2n ** 63n), 2n ** 63n - 1n],
};

/** For what JavaScript gives to a script. */
export const toScript = converter({
  option: (value, convertItem) => (value === null || value === undefined ? [] : [convertItem(value)]),
  fault: (value, type) => kindFault(value, type) ?? rangeFault(value, type),
});

/** For the arguments of a handler, which anyone may send. Aqua's arithmetic overflows its types, so ranges are free. */
export const toHandler = converter({ option: unwrap, fault: kindFault });

/** For the results of the caller's own script. Some builtins give other scalars than aqua-lib declares. */
export const toCaller = converter({ option: unwrap, fault: () => undefined });

function converter(crossing: Crossing): Converter {
  const convert: Converter = (value, type, path) => {
    switch (type.tag) {
      case "scalar": {
        const expected = crossing.fault(value, type.name);
        return expected ? refuse(path, expected, value) : value;
      }
      case "option":
        return crossing.option(value, (item) => convert(item, type.type, path));
      case "array":
        if (!Array.isArray(value) && !(value instanceof Uint8Array)) return refuse(path, "an array", value);
        return Array.from(value, (item, index) => convert(item, type.type, `${path}[${index}]`));
      case "struct": {
        if (!isRecord(value)) return refuse(path, `an object of type ${type.name}`, value);
        const fields = Object.entries(type.fields);
        return Object.fromEntries(
          fields.map(([name, field]) => [name, convert(value[name], field, `${path}.${name}`)]),
        );
      }
      case "topType":
        return value ?? null;
      default:
        return null;
    }
  };
  return convert;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function refuse(path: string, expected: string, value: unknown): never {
  const given = value === undefined ? "missing" : typeof value === "function" ? "a function" : preview(value);
  throw new AquaTypeError(`${path} must be ${expected}, but is ${given}`);
}

/** Builtins and hand-written scripts also give an option as the bare value, and none as null or "". */
function unwrap(value: unknown, convertItem: (item: unknown) => unknown): unknown {
  const item = Array.isArray(value) ? value[0] : value === "" ? null : value;
  return item === null || item === undefined ? null : convertItem(item);
}

function kindFault(value: unknown, type: ScalarName): string | undefined {
  if (type === "string") return typeof value === "string" ? undefined : "a string";
  if (type === "bool") return typeof value === "boolean" ? undefined : "a boolean";
  if (typeof value === "bigint") return undefined;
  if (type === "f32" || type === "f64") return Number.isFinite(value) ? undefined : `a finite number (${type})`;
  return Number.isInteger(value) ? undefined : `an integer (${type})`;
}

function rangeFault(value: unknown, type: ScalarName): string | undefined {
  if (type === "string") return (value as string).isWellFormed() ? undefined : "a string with no lone surrogate";
  if (type === "bool" || type === "f32" || type === "f64") return undefined;
  const [min, max] = INTEGER_RANGES[type];
  if ((value as number) < min || (value as number) > max) return `from ${min} to ${max} (${type})`;
  return typeof value === "bigint" || Number.isSafeInteger(value) ? undefined : "a bigint to be exact past 2^53";
}
