import { outOfSteps } from "./budget";
import { isUtf8 } from "./characters";
import { EMPTY_TEXT, Text } from "./text";
import { Writer } from "./writer";

// A tag that ends in 8 or 16 is followed by those for the larger sizes.
const enum Tag {
  SmallMap = 0x80,
  SmallArray = 0x90,
  SmallString = 0xa0,
  Nil = 0xc0,
  Unused = 0xc1,
  False = 0xc2,
  True = 0xc3,
  Binary8 = 0xc4,
  Extension8 = 0xc7,
  Float32 = 0xca,
  Float64 = 0xcb,
  Unsigned8 = 0xcc,
  Signed8 = 0xd0,
  FixedExtension8 = 0xd4,
  String8 = 0xd9,
  Array16 = 0xdc,
  Map16 = 0xde,
  SmallNegative = 0xe0,
}

/** Writes MessagePack, each item in its shortest form. */
@final
export class Packer {
  constructor(readonly out: Writer = new Writer()) {}

  nil(): void {
    this.out.byte(Tag.Nil);
  }

  boolean(value: bool): void {
    this.out.byte(value ? Tag.True : Tag.False);
  }

  float(value: f64): void {
    this.out.byte(Tag.Float64).bigEndian<u64>(reinterpret<u64>(value));
  }

  @inline
  unsigned(value: u64): void {
    if (value < 0x80) this.out.byte(<i32>value);
    else if (value <= 0xff) this.out.bigEndian<u16>(<u16>((Tag.Unsigned8 << 8) | <i32>value));
    else if (value <= u32.MAX_VALUE) this.sized(Tag.Unsigned8, <u32>value);
    else this.out.byte(Tag.Unsigned8 + 3).bigEndian<u64>(value);
  }

  negative(value: i64): void {
    if (value >= -32) this.out.byte(<i32>value);
    else if (value >= i8.MIN_VALUE) this.out.byte(Tag.Signed8).byte(<i32>value);
    else if (value >= i16.MIN_VALUE) this.out.byte(Tag.Signed8 + 1).bigEndian<u16>(<u16>value);
    else if (value >= i32.MIN_VALUE) this.out.byte(Tag.Signed8 + 2).bigEndian<u32>(<u32>value);
    else this.out.byte(Tag.Signed8 + 3).bigEndian<u64>(value);
  }

  /** A short ASCII string, such as the name of a field. */
  name(name: string): Packer {
    this.out.byte(Tag.SmallString | name.length).ascii(name);
    return this;
  }

  string(text: Text): void {
    if (text.length < 32) this.out.byte(Tag.SmallString | text.length);
    else this.sized(Tag.String8, text.length);
    this.out.text(text);
  }

  binary(bytes: Text): void {
    this.binaryHeader(bytes.length);
    this.out.text(bytes);
  }

  binaryHeader(size: i32): void {
    this.sized(Tag.Binary8, size);
  }

  array(count: i32): void {
    this.container(Tag.SmallArray, Tag.Array16, count);
  }

  map(count: i32): void {
    this.container(Tag.SmallMap, Tag.Map16, count);
  }

  private container(smallTag: i32, tag16: i32, count: i32): void {
    if (count < 16) this.out.byte(smallTag | count);
    else if (count <= 0xffff) this.out.byte(tag16).bigEndian<u16>(<u16>count);
    else this.out.byte(tag16 + 1).bigEndian<u32>(count);
  }

  private sized(tag8: i32, size: u32): void {
    if (size <= 0xff) this.out.byte(tag8).byte(size);
    else if (size <= 0xffff) this.out.byte(tag8 + 1).bigEndian<u16>(<u16>size);
    else this.out.byte(tag8 + 2).bigEndian<u32>(size);
  }
}

/** Reads MessagePack. After a truncated or unexpected item, `broken` is set and every read gives zero or nothing. */
@final
export class Unpacker {
  broken: bool = false;

  constructor(
    private readonly source: Text,
    public index: i32 = 0,
  ) {}

  private get tag(): i32 {
    return this.broken ? -1 : this.source.at(this.index);
  }

  get atMap(): bool {
    return this.tag >> 4 == Tag.SmallMap >> 4 || this.isAmong(Tag.Map16, 2);
  }

  get atArray(): bool {
    return this.tag >> 4 == Tag.SmallArray >> 4 || this.isAmong(Tag.Array16, 2);
  }

  /** At a string or a binary. */
  get atBytes(): bool {
    return this.isAmong(Tag.SmallString, 32) || this.isAmong(Tag.String8, 3) || this.isAmong(Tag.Binary8, 3);
  }

  /** The number of pairs. */
  map(): i32 {
    return this.atMap ? this.count(Tag.Map16) : this.refuse();
  }

  /** The number of items. */
  array(): i32 {
    return this.atArray ? this.count(Tag.Array16) : this.refuse();
  }

  bytes(): Text {
    const tag = this.tag;
    if (!this.atBytes) this.refuse();
    this.index++;
    const size =
      tag < Tag.Nil ? <u64>(tag & 31) : this.number(1 << (tag - (tag < Tag.String8 ? Tag.Binary8 : Tag.String8)));
    const start = this.index;
    return this.advance(size) ? this.source.slice(start, this.index) : EMPTY_TEXT;
  }

  /** A key that is not text names no field. */
  fieldName(): Text {
    if (this.atBytes) return this.bytes();
    this.skip();
    return EMPTY_TEXT;
  }

  string(): Text {
    const text = this.bytes();
    if (!isUtf8(text)) this.refuse();
    return this.broken ? EMPTY_TEXT : text;
  }

  unsigned(): u64 {
    const tag = this.tag;
    if (!this.isAmong(0, 0x80) && !this.isAmong(Tag.Unsigned8, 4)) return this.refuse();
    this.index++;
    return tag < 0x80 ? <u64>tag : this.number(1 << (tag & 3));
  }

  integer(lowest: i32, highest: i32): i32 {
    const tag = this.tag;
    const isSmall = this.isAmong(0, 0x80) || this.isAmong(Tag.SmallNegative, 32);
    if (!isSmall && !this.isAmong(Tag.Unsigned8, 8)) return this.refuse();
    this.index++;
    const size = 1 << (tag & 3);
    let value = isSmall ? <i64>(<i8>tag) : <i64>this.number(size);
    if (!isSmall && tag >= Tag.Signed8) value = (value << (64 - 8 * size)) >> (64 - 8 * size);
    else if (!isSmall && value < 0) return this.refuse();
    return value < lowest || value > highest ? this.refuse() : <i32>value;
  }

  /** Passes one item, with all that it contains. */
  skip(): void {
    for (let pending: i64 = 1; pending > 0 && !this.broken; pending--) {
      if (this.atMap) pending += 2 * <i64>this.map();
      else if (this.atArray) pending += this.array();
      else if (this.atBytes) this.bytes();
      else this.skipScalar();
    }
  }

  private skipScalar(): void {
    const tag = this.tag;
    if (tag < 0 || tag == Tag.Unused) this.refuse();
    this.index++;
    if (tag < Tag.Extension8 || tag >= Tag.SmallNegative) return;
    if (tag < Tag.Float32) this.advance(1 + this.number(1 << (tag - Tag.Extension8)));
    else if (tag < Tag.FixedExtension8) this.advance(1 << (tag & 3));
    else this.advance(1 + (1 << (tag - Tag.FixedExtension8)));
  }

  refuse(): i32 {
    this.broken = true;
    return 0;
  }

  private isAmong(firstTag: i32, count: u32): bool {
    return <u32>(this.tag - firstTag) < count;
  }

  private count(tag16: i32): i32 {
    const tag = this.source.at(this.index++);
    const count = tag < Tag.Nil ? <u64>(tag & 15) : this.number(2 << (tag - tag16));
    // Every item takes at least a byte.
    return count > <u64>(this.source.length - this.index) ? this.refuse() : <i32>count;
  }

  private number(size: i32): u64 {
    let value: u64 = 0;
    if (!this.advance(size)) return 0;
    for (let index = this.index - size; index < this.index; index++) value = (value << 8) | this.source.at(index);
    return value;
  }

  private advance(size: u64): bool {
    if (this.broken || outOfSteps() || size > <u64>(this.source.length - this.index)) this.refuse();
    else this.index += <i32>size;
    return !this.broken;
  }
}
