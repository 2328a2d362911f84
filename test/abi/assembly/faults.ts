import { Utf8 } from "skerry/assembly";

export function asserts(value: i32): void {
  assert(value > 0, "the value must be positive");
}

export function throws(): void {
  throw new Error("żółw is on its back");
}

export function recurses(depth: i32): i32 {
  return recurses(depth + 1) + recurses(depth + 2);
}

export function strayBytes(pointer: u32, length: i32): Uint8Array {
  const bytes = new Uint8Array(0);
  store<usize>(changetype<usize>(bytes), pointer, offsetof<Uint8Array>("dataStart"));
  store<i32>(changetype<usize>(bytes), length, offsetof<Uint8Array>("byteLength"));
  return bytes;
}

export function badText(): Utf8 {
  return new Utf8(new Uint8Array(1).fill(0xff));
}

/** A megabyte that takes a gigabyte once each pointer to it is followed. */
export function bomb(): Uint8Array[] {
  return new Array<Uint8Array>(1024).fill(new Uint8Array(1 << 20));
}
