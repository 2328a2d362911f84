import { Char, sequenceSize } from "../base/characters";
import { Code, raise } from "../base/failure";
import { Table } from "../base/table";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { Variable } from "./tree";

/** Generated scripts can be one long line, so a message shows only this many bytes on each side of the caret. */
const SHOWN_BYTES = 100;

/** The text of a script, with the names that were met in it. */
@final
export class Source {
  readonly variables: Table<Variable> = new Table();

  constructor(readonly text: Text) {}

  variable(name: Text): Variable {
    let variable = this.variables.get(name);
    if (!variable) {
      variable = new Variable(name, this.variables.size);
      this.variables.set(name, variable);
    }
    return variable;
  }

  /** Raises a message with line and column, the line itself and a caret. Always false. */
  refuse(position: i32, problem: Text): bool {
    const text = this.text;
    let line = 1;
    let lineStart = 0;
    for (let index = 0; index < position; index++) {
      if (text.at(index) != Char.LineFeed) continue;
      line++;
      lineStart = index + 1;
    }
    let from = max(lineStart, position - SHOWN_BYTES);
    while (isContinuation(text.at(from))) from++;
    let to = position;
    while (to < min(text.length, position + SHOWN_BYTES) && !isLineEnd(text.at(to))) to += sequenceSize(text.at(to));

    let column = 1;
    for (let index = lineStart; index < position; index += sequenceSize(text.at(index))) column++;
    const out = new Writer().ascii("line ").signed(line).ascii(", column ").signed(column).ascii(": ").text(problem);
    out.byte(Char.LineFeed).text(text.slice(from, to)).byte(Char.LineFeed);
    for (let index = from; index < position; index += sequenceSize(text.at(index))) {
      out.byte(text.at(index) == Char.Tab ? Char.Tab : Char.Space);
    }
    raise(Code.BadScript, "{}^", out.finish());
    return false;
  }
}

function isContinuation(byte: i32): bool {
  return byte >> 6 == 2;
}

function isLineEnd(char: i32): bool {
  return char == Char.LineFeed || char == Char.Return;
}
