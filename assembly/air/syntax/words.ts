// Turns a word of a script into an operand. The corners (`+a` is a scalar, `a%b` a canon map) are AquaVM's.
import { Char, codePointAt, isDigit, sequenceSize } from "../base/characters";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { readFloat, writeFloat } from "../json/floats";
import { Json, readInteger } from "../json/json";
import { LensParser } from "./lens";
import { Source } from "./source";
import { Form, KEYWORDS, Operand } from "./tree";
import { isNameCharacter, isNumeric } from "./unicode";

const LONGEST_FLOAT = 11;
const LARGEST_INTEGER = Text.of("9223372036854775807");
const LARGEST_NEGATED_INTEGER = Text.of("9223372036854775808");

/** The `Op` that a word names, or -1. */
export function keywordOf(word: Text): i32 {
  for (let op = 0; op < KEYWORDS.length; op++) if (word.is(KEYWORDS[op])) return op;
  return -1;
}

export function readOperand(source: Source, word: Text, position: i32): Operand | null {
  if (word.is("%init_peer_id%")) return new Operand(Form.InitPeerId, position);
  if (word.is("%timestamp%")) return new Operand(Form.Timestamp, position);
  if (word.is("%ttl%")) return new Operand(Form.Ttl, position);
  if (word.is("true") || word.is("false")) return new Operand(Form.Boolean, position, null, new Json(word));
  if (word.hasAt(0, ":error:")) return withLens(source, word, ":error:".length, new Operand(Form.Error, position));
  if (word.hasAt(0, "%last_error%")) {
    return withLens(source, word, "%last_error%".length, new Operand(Form.LastError, position));
  }
  if (keywordOf(word) >= 0) return refuse(source, position, "the name of an instruction cannot be an operand");

  let index = i32(word.at(0) == Char.Plus || word.at(0) == Char.Minus);
  while (isNumeric(codePointAt(word, index))) index += sequenceSize(word.at(index));
  const isNumber = index == word.length || word.at(index) == Char.Dot;
  return isNumber ? readNumber(source, word, position) : readVariable(source, word, position);
}

function readNumber(source: Source, word: Text, position: i32): Operand | null {
  const isNegative = word.at(0) == Char.Minus;
  const first = i32(isNegative || word.at(0) == Char.Plus);
  const dot = word.indexOf(Char.Dot);
  for (let index = first; index < max(word.length, first + 1); index++) {
    if (isDigit(word.at(index)) || (index == dot && index > first)) continue;
    return refuse(source, position + index, "expected a digit");
  }
  const number = word.slice(isNegative ? 0 : first);
  if (dot >= 0) {
    if (word.length > LONGEST_FLOAT) return refuse(source, position, "a float has at most 11 characters");
    return new Operand(Form.Float, position, null, new Json(writeFloat(new Writer(24), readFloat(number, 0)).finish()));
  }
  let leading = first;
  while (word.at(leading) == Char.Zero) leading++;
  const largest = isNegative ? LARGEST_NEGATED_INTEGER : LARGEST_INTEGER;
  const excess = word.length - leading - largest.length;
  if (excess > 0 || (excess == 0 && word.slice(leading).compare(largest) > 0)) {
    return refuse(source, position, "an integer must fit in 64 bits, with its sign");
  }
  return new Operand(Form.Integer, position, null, Json.integer(readInteger(number, 0)));
}

function readVariable(source: Source, word: Text, position: i32): Operand | null {
  const first = word.at(0);
  let form =
    first == Char.Dollar
      ? Form.Stream
      : first == Char.Percent
        ? Form.Map
        : first == Char.Hash
          ? Form.Canon
          : Form.Scalar;
  let sigil = i32(form != Form.Scalar);
  let end = i32(sigil || first == Char.Plus || (isNameCharacter(first) && first < 0x80));
  if (end && (word.at(1) == Char.Percent || (first == Char.Hash && word.at(1) == Char.Dollar))) {
    if (word.at(1) == Char.Percent) form = Form.CanonMap;
    end = sigil = 2;
  }
  while (isNameCharacter(codePointAt(word, end))) end += sequenceSize(word.at(end));

  const hasLens = word.at(end) == Char.Dot;
  if (end < word.length && !hasLens)
    return refuse(source, position + end, "a name has only letters, digits, `_` and `-`");
  if (end == sigil) return refuse(source, position + end, "expected a name");
  if (hasLens && (form == Form.Stream || form == Form.Map)) {
    return refuse(source, position + end, "a stream or map takes no lens; `canon` it first");
  }
  if (hasLens && sigil && end == 2)
    return refuse(source, position, "with a lens, a name needs two characters after `#`");
  return withLens(source, word, end, new Operand(form, position, source.variable(hasLens ? word.slice(0, end) : word)));
}

function withLens(source: Source, word: Text, index: i32, operand: Operand): Operand | null {
  if (index == word.length) return operand;
  operand.lens = new LensParser(source, word, operand.position, index).parse(!operand.variable);
  operand.form <<= 1;
  return operand.lens ? operand : null;
}

function refuse(source: Source, position: i32, problem: string): Operand | null {
  source.refuse(position, Text.of(problem));
  return null;
}
