// To lift is to make an object of a value that came in. To lower is to lay an object out for the host: the function
// returns the pointer, and leaves the length in the size register.
import { Utf8 } from "../utf8";
import { set_result_size } from "./registers";
import { decodeText, encodeAscii, encodeText } from "./text";
import { reserve, takeBuffer } from "./transit";

export function liftString(pointer: usize, size: u32): string {
  return decodeText(pointer, size);
}

export function lowerString(text: string): usize {
  let size: usize = text.length;
  let block = reserve(size);
  if (!encodeAscii(changetype<usize>(text), size, block)) {
    block = reserve(String.UTF8.byteLength(text));
    size = encodeText(changetype<usize>(text), size, block);
  }
  set_result_size(<u32>size);
  return block;
}

export function liftUtf8(pointer: usize, size: u32): Utf8 {
  return new Utf8(Uint8Array.wrap(takeBuffer(pointer, size)));
}

export function lowerUtf8(text: Utf8): usize {
  set_result_size(text.bytes.length);
  return text.bytes.dataStart;
}

/** Sets a field that holds an object, without regard to `readonly`. */
@inline
export function setField(record: usize, offset: usize, value: usize): void {
  store<usize>(record + offset, value);
  __link(record, value, false);
}
