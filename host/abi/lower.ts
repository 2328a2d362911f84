// Lowering copies a value into a module. It takes plain values (see check.ts), which are known to fit their type.
import type { Guest } from "./guest.js";
import { allocationTag, BYTE_TAG, hasLength, layOut, perType, sizeOf } from "./layout.js";
import type { ArrayType, RecordType, ScalarKind, ValueType } from "./types.js";

/** Gives the wasm value: a number or a pointer. A length that goes with it is left in `guest.length`. */
export type Lower = (guest: Guest, value: never) => number | bigint;
type Store = (guest: Guest, at: number, value: never) => void;

/** Below this, a loop is quicker than a call into the encoder. */
const SHORT_TEXT = 48;

const utf8 = new TextEncoder();
const scratch = new Uint8Array(3 * 2 ** 16);

const SCALAR_STORES: Readonly<Record<ScalarKind, Store>> = {
  bool: ({ view }, at, value: boolean) => view.setUint8(at, value ? 1 : 0),
  i8: ({ view }, at, value) => view.setInt8(at, value),
  u8: ({ view }, at, value) => view.setUint8(at, value),
  i16: ({ view }, at, value) => view.setInt16(at, value, true),
  u16: ({ view }, at, value) => view.setUint16(at, value, true),
  i32: ({ view }, at, value) => view.setInt32(at, value, true),
  u32: ({ view }, at, value) => view.setUint32(at, value, true),
  i64: store64,
  u64: store64,
  f32: ({ view }, at, value) => view.setFloat32(at, value, true),
  f64: ({ view }, at, value) => view.setFloat64(at, value, true),
};

export const lowererOf = perType((type): Lower => {
  switch (type.kind) {
    case "string":
      return lowerString;
    case "bytes":
      return lowerBytes;
    case "array":
      return arrayLowerer(type);
    case "record":
      return recordLowerer(type);
    case "i64":
    case "u64":
      return (_, value: number | bigint) => BigInt(value);
    default:
      return (_, value: number | boolean) => Number(value);
  }
});

function storerOf(type: ValueType): Store {
  if (type.kind in SCALAR_STORES) return SCALAR_STORES[type.kind as ScalarKind];
  const lower = lowererOf(type);
  const withLength = hasLength(type);
  return (guest, at, value) => {
    // Lowering may grow the memory, so the view is taken after it.
    const pointer = lower(guest, value) as number;
    guest.view.setUint32(at, pointer, true);
    if (withLength) guest.view.setUint32(at + 4, guest.length, true);
  };
}

function arrayLowerer({ element }: ArrayType): Lower {
  const [store, size, tag] = [storerOf(element), sizeOf(element), allocationTag(element)];
  return (guest, items: never[]) => {
    const pointer = guest.allocate(items.length * size, tag);
    for (let index = 0; index < items.length; index++) store(guest, pointer + index * size, items[index] as never);
    guest.length = items.length;
    return pointer;
  };
}

function recordLowerer(type: RecordType): Lower {
  const { offsets, size } = layOut(type);
  const stores = type.fields.map((field) => storerOf(field.type));
  return (guest, fields: never[]) => {
    const pointer = guest.allocate(size, BYTE_TAG);
    for (let index = 0; index < stores.length; index++) {
      (stores[index] as Store)(guest, pointer + (offsets[index] as number), fields[index] as never);
    }
    return pointer;
  };
}

function lowerBytes(guest: Guest, bytes: Uint8Array): number {
  const pointer = guest.allocate(bytes.length, BYTE_TAG);
  guest.bytes.set(bytes, pointer);
  guest.length = bytes.length;
  return pointer;
}

/** A module takes over each block whole, so the size must be known before it is allocated. */
function lowerString(guest: Guest, text: string): number {
  const { length } = text;
  if (length > SHORT_TEXT || !isAscii(text)) {
    if (3 * length > scratch.length) return lowerBytes(guest, utf8.encode(text));
    return lowerBytes(guest, scratch.subarray(0, utf8.encodeInto(text, scratch).written));
  }
  const pointer = guest.allocate(length, BYTE_TAG);
  const { bytes } = guest;
  for (let index = 0; index < length; index++) bytes[pointer + index] = text.charCodeAt(index);
  guest.length = length;
  return pointer;
}

function isAscii(text: string): boolean {
  for (let index = 0; index < text.length; index++) if (text.charCodeAt(index) > 0x7f) return false;
  return true;
}

function store64({ view }: Guest, at: number, value: number | bigint): void {
  if (typeof value === "bigint") {
    view.setBigUint64(at, value, true);
  } else {
    view.setUint32(at, value >>> 0, true);
    view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
  }
}
