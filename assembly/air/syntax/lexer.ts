import { Char, codePointAt, sequenceSize } from "../base/characters";
import { Text } from "../base/text";
import { format } from "../base/writer";
import { EMPTY_ARRAY, Json } from "../json/json";
import { Source } from "./source";
import { Form, Operand } from "./tree";
import { isWhiteSpace } from "./unicode";
import { readOperand } from "./words";

@final
export class Lexer {
  position: i32 = 0;
  private readonly text: Text;

  constructor(private readonly source: Source) {
    this.text = source.text;
  }

  /** Moves to the next token, and gives its first byte. */
  peek(): i32 {
    const text = this.text;
    let index = this.position;
    while (true) {
      const char = text.at(index);
      if (char == Char.Space) {
        index++;
      } else if (char == Char.Semicolon) {
        const lineEnd = text.indexOf(Char.LineFeed, index);
        index = lineEnd < 0 ? text.length : lineEnd;
      } else if (isWhiteSpace(codePointAt(text, index))) {
        index += sequenceSize(char);
      } else {
        this.position = index;
        return char;
      }
    }
  }

  /** Takes the next token if it is this bracket. */
  skip(bracket: Char): bool {
    const isThere = this.peek() == bracket;
    this.position += i32(isThere);
    return isThere;
  }

  expect(bracket: Char, description: string): bool {
    return this.skip(bracket) || this.refuse(this.position, description);
  }

  refuse(position: i32, expected: string): bool {
    const template = position < this.text.length ? "expected {}" : "the script ends too soon: expected {}";
    return this.source.refuse(position, format(template, Text.of(expected)));
  }

  /** A word ends at white space, or at a closing bracket that it has not opened. */
  word(): Text {
    const text = this.text;
    this.peek();
    const start = this.position;
    let index = start;
    let round = 0;
    let square = 0;
    for (; index < text.length && !isWhiteSpace(codePointAt(text, index)); index += sequenceSize(text.at(index))) {
      const char = text.at(index);
      round += i32(char == Char.OpenRound) - i32(char == Char.CloseRound);
      square += i32(char == Char.OpenSquare) - i32(char == Char.CloseSquare);
      if (round < 0 || square < 0) break;
      // The quoted key of a lens may hold anything.
      if (char == Char.OpenSquare && text.at(index + 1) == Char.Quote) {
        index = max(index, text.indexOf(Char.Quote, index + 2));
      }
    }
    this.position = index;
    return text.slice(start, index);
  }

  /** The next operand, which must have one of `forms`. */
  operand(forms: i32, description: string): Operand | null {
    const char = this.peek();
    const start = this.position;
    let operand: Operand | null = null;
    if (char == Char.Quote) {
      const end = this.text.indexOf(Char.Quote, start + 1);
      if (end < 0) {
        this.source.refuse(start, Text.of("this string has no closing quote"));
        return null;
      }
      this.position = end + 1;
      operand = new Operand(Form.String, start, null, Json.string(this.text.slice(start + 1, end)));
    } else if (this.skip(Char.OpenSquare)) {
      if (this.skip(Char.CloseSquare)) operand = new Operand(Form.EmptyArray, start, null, EMPTY_ARRAY);
    } else if (char != Char.End && char != Char.OpenRound && char != Char.CloseRound && char != Char.CloseSquare) {
      operand = readOperand(this.source, this.word(), start);
      if (!operand) return null;
    }
    if (operand && operand.isAmong(forms)) return operand;
    this.refuse(start, description);
    return null;
  }
}
