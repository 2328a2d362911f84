// Lifting copies a value out of a module. Nothing that the module says about it is trusted.
import type { Guest } from "./guest.js";
import { narrowInteger } from "./json.js";
import { hasLength, layOut, perType, sizeOf } from "./layout.js";
import type { ArrayType, RecordType, ScalarKind, ValueType } from "./types.js";

/** Takes the wasm value: a number, or a pointer and perhaps a length. */
export type Lift = (guest: Guest, value: number, length: number) => unknown;
type Load = (guest: Guest, at: number) => unknown;

/** Roughly what the host spends on a slot of an array, and on an object. */
const SLOT_BYTES = 8;
const OBJECT_BYTES = 32;
/** Below this, a loop is quicker than a call into the decoder. */
const SHORT_TEXT = 12;

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

const SCALARS: Readonly<Record<ScalarKind, { lift: Lift; load: Load }>> = {
  bool: { lift: (_, value) => value !== 0, load: ({ view }, at) => view.getUint8(at) !== 0 },
  i8: { lift: (_, value) => (value << 24) >> 24, load: ({ view }, at) => view.getInt8(at) },
  u8: { lift: (_, value) => value & 0xff, load: ({ view }, at) => view.getUint8(at) },
  i16: { lift: (_, value) => (value << 16) >> 16, load: ({ view }, at) => view.getInt16(at, true) },
  u16: { lift: (_, value) => value & 0xffff, load: ({ view }, at) => view.getUint16(at, true) },
  i32: { lift: (_, value) => value | 0, load: ({ view }, at) => view.getInt32(at, true) },
  u32: { lift: (_, value) => value >>> 0, load: ({ view }, at) => view.getUint32(at, true) },
  i64: {
    lift: (_, value) => narrowInteger(BigInt(value)),
    load: ({ view }, at) => small64(view, at, view.getInt32(at + 4, true)) ?? view.getBigInt64(at, true),
  },
  u64: {
    lift: (_, value) => narrowInteger(BigInt.asUintN(64, BigInt(value))),
    load: ({ view }, at) => small64(view, at, view.getUint32(at + 4, true)) ?? view.getBigUint64(at, true),
  },
  f32: { lift: (_, value) => Number(value), load: ({ view }, at) => view.getFloat32(at, true) },
  f64: { lift: (_, value) => Number(value), load: ({ view }, at) => view.getFloat64(at, true) },
};

/** For callers: records become objects. */
export const lifterOf = lifters(true);
/** For another module: records become arrays of their fields, ready to be lowered. */
export const plainLifterOf = lifters(false);

function lifters(named: boolean): (type: ValueType) => Lift {
  const lifterOf = perType((type): Lift => {
    if (type.kind === "string") return liftString;
    if (type.kind === "bytes") return liftBytes;
    if (type.kind === "array") return arrayLifter(type, loaderOf(type.element));
    if (type.kind !== "record") return SCALARS[type.kind].lift;
    const loads = type.fields.map((field) => loaderOf(field.type));
    return recordLifter(type, loads, named);
  });

  function loaderOf(type: ValueType): Load {
    if (type.kind in SCALARS) return SCALARS[type.kind as ScalarKind].load;
    const lift = lifterOf(type);
    if (!hasLength(type)) return (guest, at) => lift(guest, guest.view.getUint32(at, true), 0);
    return (guest, at) => lift(guest, guest.view.getUint32(at, true), guest.view.getUint32(at + 4, true));
  }

  return lifterOf;
}

function arrayLifter({ element }: ArrayType, load: Load): Lift {
  const size = sizeOf(element);
  return (guest, pointer, signedLength) => {
    const length = signedLength >>> 0;
    const start = guest.check(pointer, length * size);
    guest.charge(OBJECT_BYTES + length * SLOT_BYTES);
    const items: unknown[] = [];
    for (let index = 0; index < length; index++) items.push(load(guest, start + index * size));
    return items;
  };
}

function recordLifter(type: RecordType, loads: readonly Load[], named: boolean): Lift {
  const { offsets, size } = layOut(type);
  const keys = type.fields.map(({ name }, index) => (named ? name : index));
  // A copy has every field already, so it keeps one shape, and a field named __proto__ stays a field.
  const template = Object.fromEntries(keys.map((key) => [key, null]));
  return (guest, pointer) => {
    const start = guest.check(pointer, size);
    guest.charge(OBJECT_BYTES + keys.length * SLOT_BYTES);
    const record = (named ? { ...template } : []) as Record<string | number, unknown>;
    for (let index = 0; index < keys.length; index++) {
      record[keys[index] as string] = (loads[index] as Load)(guest, start + (offsets[index] as number));
    }
    return record;
  };
}

function liftBytes(guest: Guest, pointer: number, length: number): Uint8Array {
  const bytes = guest.slice(pointer, length);
  guest.charge(4 * OBJECT_BYTES + bytes.length);
  return bytes.slice();
}

function liftString(guest: Guest, pointer: number, signedLength: number): string {
  const length = signedLength >>> 0;
  const start = guest.check(pointer, length);
  guest.charge(OBJECT_BYTES + length);
  const { bytes } = guest;
  try {
    return (
      (length <= SHORT_TEXT && shortAscii(bytes, start, length)) || utf8.decode(bytes.subarray(start, start + length))
    );
  } catch {
    throw new Error("it handed out a string that is not UTF-8");
  }
}

function shortAscii(bytes: Uint8Array, start: number, length: number): string | undefined {
  let text = "";
  for (let index = start; index < start + length; index++) {
    if ((bytes[index] as number) > 0x7f) return undefined;
    text += String.fromCharCode(bytes[index] as number);
  }
  return text;
}

/** A 64-bit integer as a number, if that is exact. */
function small64(view: DataView, at: number, high: number): number | undefined {
  const value = high * 2 ** 32 + view.getUint32(at, true);
  return Number.isSafeInteger(value) ? value : undefined;
}
