import { spend } from "./budget";
import { Managed } from "./managed";

/** A run of bytes that never changes, mostly UTF-8. They follow the fields in the same block, or belong to `owner`. */
@final
export class Text {
  private knownHash: u32 = 0;

  private constructor(
    public start: usize,
    public length: i32,
    private owner: Managed | null,
  ) {}

  /** The caller fills in the bytes. */
  static allocate(length: i32): Text {
    const block = __new(offsetof<Text>() + length, idof<Text>());
    const text = changetype<Text>(block);
    text.knownHash = 0;
    text.start = block + offsetof<Text>();
    text.length = length;
    text.owner = null;
    return text;
  }

  static copy(start: usize, length: i32): Text {
    const text = Text.allocate(length);
    memory.copy(text.start, start, length);
    return text;
  }

  static view(bytes: Uint8Array): Text {
    return new Text(bytes.dataStart, bytes.length, bytes);
  }

  static of(source: string): Text {
    const text = Text.allocate(String.UTF8.byteLength(source));
    String.UTF8.encodeUnsafe(changetype<usize>(source), source.length, text.start);
    return text;
  }

  /** The byte at `index`, or -1 outside the text. */
  @inline
  at(index: i32): i32 {
    return <u32>index < <u32>this.length ? <i32>load<u8>(this.start + index) : -1;
  }

  slice(from: i32, to: i32 = i32.MAX_VALUE): Text {
    to = max(0, min(to, this.length));
    from = min(from, to);
    return new Text(this.start + from, to - from, this);
  }

  /** The same bytes, keeping nothing else alive. Whatever outlives a call must be detached. */
  detached(): Text {
    return this.owner ? Text.copy(this.start, this.length) : this;
  }

  indexOf(byte: i32, from: i32 = 0): i32 {
    const wanted = i8x16.splat(<i8>byte);
    for (; from + 16 <= this.length; from += 16) {
      const found = i8x16.bitmask(i8x16.eq(v128.load(this.start + from), wanted));
      if (found) return from + ctz(found);
    }
    for (; from < this.length; from++) if (this.at(from) == byte) return from;
    return -1;
  }

  hasAt(index: i32, ascii: string): bool {
    for (let offset = 0; offset < ascii.length; offset++) {
      if (this.at(index + offset) != ascii.charCodeAt(offset)) return false;
    }
    return true;
  }

  is(ascii: string): bool {
    return this.length == ascii.length && this.hasAt(0, ascii);
  }

  @inline
  equals(other: Text): bool {
    return this == other || (this.length == other.length && this.compare(other) == 0);
  }

  /** Orders by bytes. */
  compare(other: Text): i32 {
    const shared = min(this.length, other.length);
    let index = 0;
    for (; index + 16 <= shared; index += 16) {
      const different = i8x16.bitmask(i8x16.ne(v128.load(this.start + index), v128.load(other.start + index)));
      if (different) {
        index += ctz(different);
        break;
      }
    }
    while (index < shared && load<u8>(this.start + index) == load<u8>(other.start + index)) index++;
    spend(4 + (index >> 3));
    return this.at(index) - other.at(index);
  }

  @inline
  get hash(): u32 {
    return this.knownHash ? this.knownHash : this.computeHash();
  }

  private computeHash(): u32 {
    let state = <u64>this.length;
    let index = 0;
    // Two chains, so that a long script does not wait for each multiplication.
    let other: u64 = 0;
    for (; index + 16 <= this.length; index += 16) {
      state = mix(state, load<u64>(this.start + index));
      other = mix(other, load<u64>(this.start + index, 8));
    }
    if (this.length < 16) {
      for (; index < this.length; index++) other = rotl(other, 9) ^ load<u8>(this.start + index);
    } else {
      state = mix(state, load<u64>(this.start + this.length - 16));
      other = mix(other, load<u64>(this.start + this.length - 8));
    }
    spend(this.length >> 2);
    this.knownHash = <u32>(mix(mix(state, other), 0) >> 32) | (1 << 31);
    return this.knownHash;
  }

  /** For handing to the host, with no copy. The view's `buffer` is really this text, and only keeps it alive. */
  asBytes(): Uint8Array {
    const view = __new(offsetof<Uint8Array>(), idof<Uint8Array>());
    store<usize>(view, changetype<usize>(this), offsetof<Uint8Array>("buffer"));
    store<usize>(view, this.start, offsetof<Uint8Array>("dataStart"));
    store<i32>(view, this.length, offsetof<Uint8Array>("byteLength"));
    return changetype<Uint8Array>(view);
  }
}

@inline
function mix(state: u64, word: u64): u64 {
  return (rotl(state, 29) ^ word) * 0x9e3779b97f4a7c15;
}

export const EMPTY_TEXT = Text.allocate(0);
