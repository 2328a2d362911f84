import { Char, isDigit, writeCodePoint } from "../base/characters";
import { Text } from "../base/text";
import { Writer } from "../base/writer";

/** The characters that have a short escape, and the letter of each. */
const ESCAPED = '"\\\b\t\n\f\r/';
const LETTERS = '"\\btnfr/';

/** The index of the next quote, backslash or control character, or the length of the text. */
export function skipPlain(text: Text, index: i32): i32 {
  for (; index + 16 <= text.length; index += 16) {
    const bytes = v128.load(text.start + index);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(0x22)), i8x16.eq(bytes, i8x16.splat(0x5c)));
    const found = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(0x20))));
    if (found) return index + ctz(found);
  }
  while (!needsEscape(text.at(index))) index++;
  return min(index, text.length);
}

@inline
function needsEscape(char: i32): bool {
  return char < Char.Space || char == Char.Quote || char == Char.Backslash;
}

/** The index after the well-formed string whose opening quote is at `index`. */
export function skipString(text: Text, index: i32): i32 {
  index = skipPlain(text, index + 1);
  while (text.at(index) == Char.Backslash) index = skipPlain(text, index + 2);
  return index + 1;
}

/** Writes one character of a string in its canonical form. */
export function writeCharacter(out: Writer, point: i32): void {
  if (!needsEscape(point)) {
    writeCodePoint(out, point);
    return;
  }
  const letter = translate(point, ESCAPED, LETTERS);
  if (letter >= 0) out.byte(Char.Backslash).byte(letter);
  else
    out
      .ascii("\\u00")
      .byte(Char.Zero + (point >> 4))
      .byte("0123456789abcdef".charCodeAt(point & 15));
}

export function writeQuoted(out: Writer, text: Text): Writer {
  out.byte(Char.Quote);
  for (let index = 0; index < text.length; index++) {
    const end = skipPlain(text, index);
    out.bytes(text.start + index, end - index);
    if (end < text.length) writeCharacter(out, text.at(end));
    index = end;
  }
  return out.byte(Char.Quote);
}

/** The contents of the canonical string that lies between `from` and `to`, quotes included. */
export function unquote(text: Text, from: i32, to: i32): Text {
  const inner = text.slice(from + 1, to - 1);
  if (inner.indexOf(Char.Backslash) < 0) return inner;
  const out = new Writer(inner.length);
  for (let index = 0; index < inner.length; index++) {
    if (inner.at(index) != Char.Backslash) {
      out.byte(inner.at(index));
    } else if (inner.at(++index) == Char.LowerU) {
      out.byte((hexValue(inner.at(index + 3)) << 4) | hexValue(inner.at(index + 4)));
      index += 4;
    } else {
      out.byte(unescapeLetter(inner.at(index)));
    }
  }
  return out.finish();
}

/** What a backslash and `letter` stand for, or -1. */
export function unescapeLetter(letter: i32): i32 {
  return translate(letter, LETTERS, ESCAPED);
}

/** -1 for anything but a hexadecimal digit. */
export function hexValue(char: i32): i32 {
  if (isDigit(char)) return char - Char.Zero;
  const letter = (char | 0x20) - Char.LowerA;
  return <u32>letter < 6 ? 10 + letter : -1;
}

function translate(char: i32, from: string, to: string): i32 {
  for (let index = 0; index < from.length; index++) if (from.charCodeAt(index) == char) return to.charCodeAt(index);
  return -1;
}
