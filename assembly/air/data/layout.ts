// The archive is in the format of rkyv 0.7, big-endian. docs/data-format.md draws every record.
import { Kind } from "./state";

/** Of each record, in bytes. */
export namespace Size {
  export const Word = 4;
  /** A pointer and a count, or a `String`. */
  export const Span = 8;
  export const Root = 60;
  export const State = 24;
  export const Lore = 12;
  export const Range = 8;
  export const StoreEntry = 12;
  export const Tetraplet = 32;
  export const CanonElement = 28;
  export const CanonResult = 16;
  export const ServiceResult = 24;
  export const Signature = 16;
}

export const ALIGNMENT = 4;
export const LONGEST_INLINE_STRING = 7;

// biome-ignore format: a row for each kind
/** For each `Kind` of state, the tags of its nested enums, at offsets 0, 4 and 8. Its payload follows the last. */
export const STATE_TAGS: StaticArray<StaticArray<u8>> = [
  [0],       // Par
  [2],       // Fold
  [3],       // Ap
  [4, 0],    // CanonSent
  [4, 1],    // CanonExecuted
  [1, 0, 0], // CallSent
  [1, 0, 1], // CallRequested
  [1, 2],    // CallFailed
  [1, 1, 0], // CallScalar
  [1, 1, 1], // CallStream
  [1, 1, 2], // CallUnused
];

@inline
export function payloadOffset(kind: Kind): i32 {
  return STATE_TAGS[kind].length * Size.Word;
}
