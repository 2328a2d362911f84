import { outOfSteps } from "../base/budget";
import { Char, codePointAt, isDigit, sequenceSize } from "../base/characters";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { Source } from "./source";
import { Lens, Step } from "./tree";
import { isNameCharacter } from "./unicode";

const LENGTH = new Lens([], Text.of(".length"));

/** Reads the lens that fills `word` from `index` on. The word is at `position` in the script. */
@final
export class LensParser {
  constructor(
    private readonly source: Source,
    private readonly word: Text,
    private readonly position: i32,
    private index: i32,
  ) {}

  /** A `!` once flattened a result, and is now ignored. It may follow the last step, or any if `isLenient`. */
  parse(isLenient: bool): Lens | null {
    const word = this.word;
    if (word.slice(this.index).equals(LENGTH.text)) return LENGTH;
    if (!word.hasAt(this.index, ".$")) {
      this.refuse("a lens is `.length`, or starts with `.$`");
      return null;
    }
    this.index += 2;
    const steps: Step[] = [];
    do {
      const step = this.step();
      if (!step || outOfSteps()) return null;
      steps.push(step);
      if (isLenient || this.index == word.length - 1) this.skip(Char.Bang);
    } while (this.index < word.length);
    return new Lens(steps, writeSteps(new Writer(word.length).ascii(".$"), steps, 0).finish());
  }

  private step(): Step | null {
    const hasDot = this.skip(Char.Dot);
    if (this.skip(Char.OpenSquare)) {
      const step = this.subscript();
      return !step || this.skip(Char.CloseSquare) ? step : this.refuse("expected `]`");
    }
    const field = hasDot ? this.name() : null;
    return field
      ? new Step(0, field, null)
      : this.refuse('expected a step: `.field`, `.[0]`, `.[scalar]` or `.["key"]`');
  }

  private subscript(): Step | null {
    const start = this.index;
    if (this.skip(Char.Quote)) {
      const end = this.word.indexOf(Char.Quote, this.index);
      if (end < 0) return this.refuse("this key has no closing quote");
      this.index = end + 1;
      return new Step(0, this.word.slice(start + 1, end), null);
    }
    const name = this.name();
    if (name) return new Step(0, null, this.source.variable(name));
    let index: u64 = 0;
    for (; isDigit(this.word.at(this.index)); this.index++) {
      index = index * 10 + (this.word.at(this.index) - Char.Zero);
      if (index > u32.MAX_VALUE) return this.refuse("an index is at most 4294967295");
    }
    return this.index > start ? new Step(<u32>index, null, null) : this.refuse("expected an index, a scalar or a key");
  }

  private name(): Text | null {
    const start = this.index;
    this.index = endOfField(this.word, start);
    return this.index > start ? this.word.slice(start, this.index) : null;
  }

  private skip(char: Char): bool {
    const isThere = this.word.at(this.index) == char;
    this.index += i32(isThere);
    return isThere;
  }

  private refuse(problem: string): Step | null {
    this.source.refuse(this.position + this.index, Text.of(problem));
    return null;
  }
}

function endOfField(text: Text, index: i32): i32 {
  if (isDigit(text.at(index))) return index;
  while (isNameCharacter(codePointAt(text, index))) index += sequenceSize(text.at(index));
  return index;
}

/** Prints the steps from `first` on, each after a dot. A key keeps its quotes only if it needs them. */
export function writeSteps(out: Writer, steps: Step[], first: i32): Writer {
  for (let index = first; index < steps.length; index++) {
    const field = steps[index].field;
    const variable = steps[index].variable;
    if (variable) out.ascii(".[").text(variable.name).byte(Char.CloseSquare);
    else if (!field) out.ascii(".[").unsigned(steps[index].index).byte(Char.CloseSquare);
    else if (field.length > 0 && endOfField(field, 0) == field.length) out.byte(Char.Dot).text(field);
    else out.ascii('.["').text(field).ascii('"]');
  }
  return out;
}
