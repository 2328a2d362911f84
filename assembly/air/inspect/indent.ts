import { Char } from "../base/characters";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { skipString } from "../json/strings";

/** Lays out compact JSON with a line for each item. */
export function indent(json: Text): Text {
  const out = new Writer(2 * json.length);
  let depth = 0;
  for (let index = 0; index < json.length; index++) {
    const char = json.at(index);
    if (char == Char.Quote) {
      const end = skipString(json, index);
      out.bytes(json.start + index, end - index);
      index = end - 1;
    } else if (isOpening(char) && isClosing(json.at(index + 1))) {
      out.byte(char).byte(json.at(++index));
    } else if (isClosing(char)) {
      newLine(out, --depth).byte(char);
    } else if (isOpening(char) || char == Char.Comma) {
      depth += i32(isOpening(char));
      newLine(out.byte(char), depth);
    } else {
      out.byte(char);
      if (char == Char.Colon) out.byte(Char.Space);
    }
  }
  return out.finish();
}

function newLine(out: Writer, depth: i32): Writer {
  const size = 2 * depth;
  const spaces = out.byte(Char.LineFeed).extend(size);
  if (spaces) memory.fill(spaces, <u8>Char.Space, size);
  return out;
}

function isOpening(char: i32): bool {
  return char == Char.OpenSquare || char == Char.OpenCurly;
}

function isClosing(char: i32): bool {
  return char == Char.CloseSquare || char == Char.CloseCurly;
}
