import { Text } from "./text";
import { Writer } from "./writer";

export const enum Char {
  End = -1,
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Bang = 0x21,
  Quote = 0x22,
  Hash = 0x23,
  Dollar = 0x24,
  Percent = 0x25,
  OpenRound = 0x28,
  CloseRound = 0x29,
  Plus = 0x2b,
  Comma = 0x2c,
  Minus = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Colon = 0x3a,
  Semicolon = 0x3b,
  OpenSquare = 0x5b,
  Backslash = 0x5c,
  CloseSquare = 0x5d,
  Underscore = 0x5f,
  LowerA = 0x61,
  LowerE = 0x65,
  LowerF = 0x66,
  LowerN = 0x6e,
  LowerT = 0x74,
  LowerU = 0x75,
  OpenCurly = 0x7b,
  CloseCurly = 0x7d,
}

@inline
export function isDigit(char: i32): bool {
  return <u32>(char - Char.Zero) < 10;
}

@inline
export function isAsciiLetter(char: i32): bool {
  return <u32>((char | 0x20) - Char.LowerA) < 26;
}

/** The size of the UTF-8 sequence that starts with the byte `lead`. */
@inline
export function sequenceSize(lead: i32): i32 {
  return lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

export function codePointAt(text: Text, index: i32): i32 {
  const lead = text.at(index);
  if (lead < 0x80) return lead;
  const size = sequenceSize(lead);
  let point = lead & (0x7f >> size);
  for (let offset = 1; offset < size; offset++) point = (point << 6) | (text.at(index + offset) & 0x3f);
  return point;
}

function encodedSize(point: i32): i32 {
  return point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
}

export function writeCodePoint(out: Writer, point: i32): void {
  let following = encodedSize(point) - 1;
  out.byte(following ? (0xf80 >> following) | (point >> (6 * following)) : point);
  while (following-- > 0) out.byte(0x80 | ((point >> (6 * following)) & 0x3f));
}

export function isUtf8(text: Text): bool {
  let index = 0;
  while (index < text.length) {
    if (index + 16 <= text.length && !i8x16.bitmask(v128.load(text.start + index))) {
      index += 16;
    } else if (text.at(index) < 0x80) {
      index++;
    } else {
      const size = sequenceSize(text.at(index));
      if (size == 1 || text.at(index) > 0xf4) return false;
      for (let offset = 1; offset < size; offset++) if (text.at(index + offset) >> 6 != 2) return false;
      const point = codePointAt(text, index);
      if (encodedSize(point) != size || point > 0x10ffff || point >> 11 == 0x1b) return false;
      index += size;
    }
  }
  return true;
}
