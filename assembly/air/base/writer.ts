import { mayAllocate, spend } from "./budget";
import { Text } from "./text";

/**
 * Builds a text. Everything that can multiply a size goes through here, and a writer that the step budget does not
 * allow to grow drops what it is given. So the text is whole unless the call is out of steps.
 */
@final
export class Writer {
  length: i32 = 0;
  private buffer: Text;

  constructor(capacity: i32 = 96) {
    this.buffer = Text.allocate(mayAllocate(capacity) ? capacity : 0);
  }

  /** Moves when the writer grows. */
  @inline
  get start(): usize {
    return this.buffer.start;
  }

  get capacity(): i32 {
    return this.buffer.length;
  }

  /** Appends `size` bytes for the caller to fill in, and gives their address, or 0 if they are refused. */
  @inline
  extend(size: i32): usize {
    if (size > this.buffer.length - this.length && !this.grow(size)) return 0;
    const address = this.buffer.start + this.length;
    this.length += size;
    return address;
  }

  private grow(size: i32): bool {
    const capacity = max((<u64>this.buffer.length) << 1, <u64>this.length + <u64>size + 64);
    if (!mayAllocate(capacity)) return false;
    const larger = Text.allocate(<i32>capacity);
    memory.copy(larger.start, this.buffer.start, this.length);
    this.buffer = larger;
    return true;
  }

  @inline
  byte(value: i32): Writer {
    const address = this.extend(1);
    if (address) store<u8>(address, value);
    return this;
  }

  @inline
  littleEndian<T>(value: T): Writer {
    const address = this.extend(sizeof<T>());
    if (address) store<T>(address, value);
    return this;
  }

  @inline
  bigEndian<T>(value: T): Writer {
    return this.littleEndian<T>(bswap<T>(value));
  }

  bytes(start: usize, size: i32): Writer {
    const address = this.extend(size);
    if (address) copy(address, start, size);
    return this;
  }

  @inline
  text(text: Text): Writer {
    return this.bytes(text.start, text.length);
  }

  ascii(source: string): Writer {
    const length = source.length;
    const address = this.extend(length);
    if (!address) return this;
    for (let index = 0; index < length; index++) {
      store<u8>(address + index, load<u16>(changetype<usize>(source) + (index << 1)));
    }
    return this;
  }

  unsigned(value: u64): Writer {
    let digits = 1;
    for (let rest = value; rest >= 10; rest /= 10) digits++;
    const address = this.extend(digits);
    for (; address && digits > 0; value /= 10) store<u8>(address + --digits, 0x30 + <u32>(value % 10));
    return this;
  }

  signed(value: i64): Writer {
    return value < 0 ? this.ascii("-").unsigned(-value) : this.unsigned(value);
  }

  /** Empties the writer for another use. Texts that `finish` gave before are no longer valid. */
  clear(): Writer {
    spend(this.length >> 2);
    this.length = 0;
    return this;
  }

  finish(): Text {
    return this.buffer.slice(0, this.length);
  }
}

/** `memory.copy` leaves compiled code, which costs more than a short copy does. */
@inline
function copy(target: usize, source: usize, size: i32): void {
  if (size > 256) {
    memory.copy(target, source, size);
  } else if (size >= 16) {
    for (let index = 0; index < size - 16; index += 16) v128.store(target + index, v128.load(source + index));
    v128.store(target + size - 16, v128.load(source + size - 16));
  } else {
    for (let index = 0; index < size; index++) store<u8>(target + index, load<u8>(source + index));
  }
}

/** Fills each `{}` of an ASCII template with the next text. */
export function format(template: string, first: Text | null = null, second: Text | null = null): Text {
  const out = new Writer(template.length + (first ? first.length : 0) + (second ? second.length : 0));
  for (let index = 0; index < template.length; index++) {
    if (first && template.charCodeAt(index) == 0x7b && template.charCodeAt(index + 1) == 0x7d) {
      out.text(first);
      first = second;
      index++;
    } else {
      out.byte(template.charCodeAt(index));
    }
  }
  return out.finish();
}

export function decimal(value: i64): Text {
  return new Writer(20).signed(value).finish();
}

const LARGEST_KEPT_SCRATCH = 1 << 16;
let scratch = new Writer(1024);

/** An empty writer for a text that is needed only until the next call of this function. */
export function scratchWriter(): Writer {
  if (scratch.capacity > LARGEST_KEPT_SCRATCH) scratch = new Writer(1024);
  return scratch.clear();
}
