import { Char, isAsciiLetter, isDigit } from "../base/characters";
import { ALPHANUMERIC, NUMERIC, WHITE_SPACE } from "./unicode-tables";

@inline
export function isNameCharacter(point: i32): bool {
  if (point >= 0x80) return inRanges(ALPHANUMERIC, point);
  return isAsciiLetter(point) || isDigit(point) || point == Char.Underscore || point == Char.Minus;
}

@inline
export function isNumeric(point: i32): bool {
  return point >= 0x80 ? inRanges(NUMERIC, point) : isDigit(point);
}

@inline
export function isWhiteSpace(point: i32): bool {
  if (point >= 0x80) return inRanges(WHITE_SPACE, point);
  return point == Char.Space || (point >= Char.Tab && point <= Char.Return);
}

function inRanges(bounds: StaticArray<i32>, point: i32): bool {
  let low = 0;
  for (let high = bounds.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (bounds[middle] <= point) low = middle + 1;
    else high = middle;
  }
  return (low & 1) == 1;
}
