/** Marked objects have one of the two last colours. Which one changes with each full collection. */
export const enum Colour {
  Young,
  Queued,
  Even,
  Odd,
}

export const HEADER_SIZE: usize = 16;

/** Precedes every object. The compiler and the standard library read the last two fields. */
@unmanaged
export class Header {
  /** The next object in the collector's queue. */
  next: usize = 0;
  colour: u16 = 0;
  /** Of the object in its block, or 0 if it is in none. */
  offset: u16 = 0;
  classId: u32 = 0;
  size: u32 = 0;
}

@inline
export function headerOf(object: usize): Header {
  return changetype<Header>(object - HEADER_SIZE);
}
