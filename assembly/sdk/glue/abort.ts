// Runs when the heap or the shadow stack may be exhausted, so it works on addresses and static memory alone.
import { fd_write } from "bindings/wasi_snapshot_preview1";
import { OBJECT, TOTAL_OVERHEAD } from "rt/common";
import { itoa_buffered } from "util/number";
import { encodeText } from "./text";

const STDERR = 2;
const PIECE_LENGTH: usize = 256;

// | iovec: pointer, size | bytes written | UTF-8 of one piece |
const SCRATCH: usize = memory.data(12 + 3 * <i32>PIECE_LENGTH, 4);
const DIGITS: usize = memory.data(20, 2);

/** Stands in for `abort`: prints "message (file:line:column)" and traps. */
export function reportAndTrap(
  message: string | null = null,
  file: string | null = null,
  line: u32 = 0,
  column: u32 = 0,
): void {
  const text = changetype<usize>(message);
  print(text ? text : changetype<usize>("assertion failed"));
  if (changetype<usize>(file)) {
    print(changetype<usize>(" ("));
    print(changetype<usize>(file));
    printAfterColon(line);
    printAfterColon(column);
    print(changetype<usize>(")"));
  }
  print(changetype<usize>("\n"));
  unreachable();
}

function printAfterColon(value: u32): void {
  print(changetype<usize>(":"));
  printUnits(DIGITS, itoa_buffered<u32>(DIGITS, value));
}

function print(text: usize): void {
  printUnits(text, changetype<OBJECT>(text - TOTAL_OVERHEAD).rtSize >> 1);
}

function printUnits(units: usize, length: usize): void {
  while (length) {
    let count = min(length, PIECE_LENGTH);
    const splitsPair = count < length && (load<u16>(units + (count << 1)) & 0xfc00) == 0xdc00;
    if (splitsPair) count--;
    store<usize>(SCRATCH, SCRATCH + 12);
    store<usize>(SCRATCH, encodeText(units, count, SCRATCH + 12), 4);
    fd_write(STDERR, SCRATCH, 1, SCRATCH + 8);
    units += count << 1;
    length -= count;
  }
}
