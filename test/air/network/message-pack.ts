import { decode } from "@msgpack/msgpack";

const NUMBER_SIZES = { 202: 4, 203: 8, 204: 1, 205: 2, 206: 4, 207: 8, 208: 1, 209: 2, 210: 4, 211: 8 };

/**
 * Rewrites a MessagePack array as the JSON text of each item. A plain decoder would lose what AIR tells apart:
 * `1` from `1.0`, and the order of keys.
 */
export function itemsAsJson(packed: Uint8Array): string[] {
  const bytes = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  let position = 0;

  const take = (size: number) => {
    position += size;
    return bytes.subarray(position - size, position);
  };
  const count = (size: number) => take(size).readUIntBE(0, size);
  const text = (size: number) => JSON.stringify(take(size).toString());
  const items = (length: number) => Array.from({ length }, value);
  const object = (length: number) => `{${Array.from({ length }, () => `${value()}:${value()}`)}}`;

  function value(): string {
    const tag = bytes[position++];
    if (tag >> 4 === 0x8) return object(tag & 0xf);
    if (tag >> 4 === 0x9) return `[${items(tag & 0xf)}]`;
    if (tag >> 5 === 0b101) return text(tag & 0x1f);
    if (tag >= 0xd9 && tag <= 0xdb) return text(count(1 << (tag - 0xd9)));
    if (tag === 0xdc || tag === 0xdd) return `[${items(count(2 << (tag - 0xdc)))}]`;
    if (tag === 0xde || tag === 0xdf) return object(count(2 << (tag - 0xde)));
    position--;
    const scalar = decode(take(1 + (NUMBER_SIZES[tag] ?? 0)), { useBigInt64: true });
    return tag === 0xca || tag === 0xcb ? floatText(scalar as number) : String(scalar);
  }

  const tag = bytes[position++];
  return items(tag >> 4 === 0x9 ? tag & 0xf : count(2 << (tag - 0xdc)));
}

function floatText(value: number): string {
  const text = Object.is(value, -0) ? "-0" : String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}
