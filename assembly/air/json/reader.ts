import { outOfSteps, spend } from "../base/budget";
import { Char, isDigit } from "../base/characters";
import { Text } from "../base/text";
import { Scanner } from "./scanner";
import { skipString, unquote } from "./strings";

/** Arrays and objects nest at most this deep, which also bounds the recursion here. */
const MAX_JSON_DEPTH = 127;
const STEPS_PER_BYTE = 3;

class Member {
  constructor(
    readonly name: Text,
    /** The name, the colon and the value. */
    readonly text: Text,
    readonly rank: i32,
  ) {}
}

/** Checks a JSON text and rewrites it in canonical form. */
export class JsonReader extends Scanner {
  /** For each member of each open object, where it starts in the output. */
  private readonly memberStarts: i32[] = [];

  /** Null if the text is refused. `diagnostic` then says why. */
  read(): Text | null {
    spend(STEPS_PER_BYTE * <u64>this.source.length);
    if (outOfSteps() || !this.value(0)) return null;
    if (this.peek() != Char.End) {
      this.refuse("trailing characters");
      return null;
    }
    return this.out.finish();
  }

  private value(depth: i32): bool {
    const char = this.peek();
    if (isDigit(char) || char == Char.Minus) return this.number();
    if (char == Char.Quote) return this.string();
    if (char == Char.OpenSquare || char == Char.OpenCurly) {
      if (depth == MAX_JSON_DEPTH) return this.refuse("recursion limit exceeded");
      this.index++;
      return char == Char.OpenSquare ? this.array(depth + 1) : this.object(depth + 1);
    }
    if (char == Char.LowerN) return this.word("null");
    if (char == Char.LowerT) return this.word("true");
    if (char == Char.LowerF) return this.word("false");
    return this.refuse(char == Char.End ? "EOF while parsing a value" : "expected value");
  }

  private array(depth: i32): bool {
    let isFirst = true;
    for (let char = this.peek(); char != Char.CloseSquare; char = this.peek()) {
      if (char == Char.End) return this.refuse("EOF while parsing a list");
      if (!isFirst) {
        if (char != Char.Comma) return this.refuse("expected `,` or `]`");
        this.index++;
        if (this.peek() == Char.CloseSquare) return this.refuse("trailing comma");
      }
      if (!this.value(depth)) return false;
      isFirst = false;
    }
    this.index++;
    return true;
  }

  private object(depth: i32): bool {
    const first = this.memberStarts.length;
    for (let char = this.peek(); char != Char.CloseCurly; char = this.peek()) {
      if (char == Char.End) return this.refuse("EOF while parsing an object");
      if (this.memberStarts.length > first) {
        if (char != Char.Comma) return this.refuse("expected `,` or `}`");
        this.index++;
      }
      if (!this.member(depth)) return false;
    }
    if (this.memberStarts.length > first + 1) this.sortMembers(first);
    this.memberStarts.length = first;
    this.index++;
    return !outOfSteps();
  }

  private member(depth: i32): bool {
    const char = this.peek();
    if (char == Char.CloseCurly) return this.refuse("trailing comma");
    if (char != Char.Quote) return this.refuse(char == Char.End ? "EOF while parsing a value" : "key must be a string");
    this.memberStarts.push(this.position);
    if (!this.string()) return false;
    if (this.peek() == Char.End) return this.refuse("EOF while parsing an object");
    if (this.peek() != Char.Colon) return this.refuse("expected `:`");
    this.index++;
    return this.value(depth);
  }

  /** Orders the members that were just read by name. Of equal names the last is kept. */
  private sortMembers(first: i32): void {
    this.cut(this.index);
    const starts = this.memberStarts;
    if (outOfSteps() || this.isPlainlySorted(first)) return;

    const base = starts[first];
    const written = Text.copy(this.out.start + base, this.out.length - base);
    const members: Member[] = [];
    for (let index = first; index < starts.length && !outOfSteps(); index++) {
      const text = written.slice(
        starts[index] - base,
        index + 1 < starts.length ? starts[index + 1] - base - 1 : written.length,
      );
      members.push(new Member(unquote(text, 0, skipString(text, 0)), text, index));
    }
    members.sort((left, right) => left.name.compare(right.name) || right.rank - left.rank);
    this.out.length = base;
    for (let index = 0; index < members.length; index++) {
      if (index > 0 && members[index].name.equals(members[index - 1].name)) continue;
      (index ? this.out.byte(Char.Comma) : this.out).text(members[index].text);
    }
  }

  /** Whether the names ascend, as far as one can tell without resolving escapes. */
  private isPlainlySorted(first: i32): bool {
    for (let index = first + 1; index < this.memberStarts.length; index++) {
      let earlier = this.out.start + this.memberStarts[index - 1] + 1;
      let later = this.out.start + this.memberStarts[index] + 1;
      while (isPlain(load<u8>(earlier)) && load<u8>(earlier) == load<u8>(later)) {
        earlier++;
        later++;
      }
      const left = <i32>load<u8>(earlier);
      const right = <i32>load<u8>(later);
      if (!isPlain(right) || (left != Char.Quote && (left == Char.Backslash || left > right))) return false;
    }
    return true;
  }
}

@inline
function isPlain(char: i32): bool {
  return char != Char.Quote && char != Char.Backslash;
}
