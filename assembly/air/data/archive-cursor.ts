import { outOfSteps } from "../base/budget";
import { isUtf8 } from "../base/characters";
import { Managed } from "../base/managed";
import { EMPTY_TEXT, Text } from "../base/text";
import { ALIGNMENT, LONGEST_INLINE_STRING, Size } from "./layout";

/** What a shared pointer leads to. An address keeps the type with which it was first reached. */
export const enum Shared {
  Text,
  Sender,
  Value,
  Tetraplet,
  CanonElement,
  CanonResult,
  ServiceResult,
}

/**
 * Follows the pointers of an untrusted archive. Objects must lie in the order in which their visits end, so each byte
 * is claimed at most once, and cycles and overlaps are refused. A shared object is decoded once and found again by its
 * address. After the first problem, every pointer leads to offset 0 and every array is empty.
 */
export class ArchiveCursor {
  problem: string | null = null;
  /** What may still be claimed. */
  private low: i32 = 0;
  private high: i32;
  /** For each object being visited, its end and the `high` to go back to. */
  private readonly visits: i32[] = [];
  /** In ascending order. */
  private readonly sharedAddresses: i32[] = [];
  private readonly sharedTypes: Shared[] = [];
  private readonly sharedObjects: Managed[] = [];

  /** The archive is at least as long as its root. */
  constructor(private readonly archive: Text) {
    this.high = archive.length - Size.Root;
  }

  protected refuse(problem: string): i32 {
    if (!this.problem) this.problem = problem;
    return 0;
  }

  @inline
  protected byte(at: i32): i32 {
    return load<u8>(this.archive.start + at);
  }

  @inline
  protected number(at: i32): u32 {
    return bswap(load<u32>(this.archive.start + at));
  }

  @inline
  private target(field: i32): i64 {
    return <i64>field + <i32>this.number(field);
  }

  private claim(start: i64, size: u64, alignment: i32): i32 {
    if (start < this.low || start + <i64>size > this.high) this.refuse("a pointer or a length leads out of bounds");
    else if (start & (alignment - 1)) this.refuse("a record is not aligned");
    return !this.problem ? <i32>start : 0;
  }

  /** Begins the visit of the `count` records that the pointer at `field` leads to. */
  protected enter(field: i32, size: i32, count: u32 = 1): i32 {
    const start = this.claim(this.target(field), <u64>size * count, ALIGNMENT);
    this.visits.push(start + size * count);
    this.visits.push(this.high);
    this.high = start;
    return start;
  }

  protected enterArray(field: i32, size: i32): i32 {
    return this.enter(field, size, this.number(field + Size.Word));
  }

  /** Whether the array being visited has an element at `at`. If not, its visit ends. */
  protected hasElement(at: i32): bool {
    if (!this.problem && !outOfSteps() && at < this.visits[this.visits.length - 2]) return true;
    this.leave();
    return false;
  }

  protected leave(): void {
    this.high = this.visits.pop();
    this.low = this.visits.pop();
  }

  private copy(target: i64, length: u32): Text {
    const start = this.claim(target, length, 1);
    if (this.problem) return EMPTY_TEXT;
    this.low = start + length;
    return Text.copy(this.archive.start + start, length);
  }

  private checked(text: Text): Text {
    if (!isUtf8(text)) this.refuse("a text is not UTF-8");
    return text;
  }

  protected bytes(field: i32): Text {
    return this.copy(this.target(field), this.number(field + Size.Word));
  }

  protected text(field: i32): Text {
    return this.checked(this.bytes(field));
  }

  protected string(field: i32): Text {
    const last = this.byte(field + LONGEST_INLINE_STRING);
    if (last & 0x80) {
      const offset = load<i32>(this.archive.start + field, Size.Word);
      return this.checked(this.copy(<i64>field + offset, this.number(field)));
    }
    if (last > LONGEST_INLINE_STRING) this.refuse("a short string is longer than its field");
    return last == 0 || last > LONGEST_INLINE_STRING
      ? EMPTY_TEXT
      : this.checked(Text.copy(this.archive.start + field, last));
  }

  protected sharedText(field: i32): Text {
    const known = changetype<Text | null>(this.visited(field, Shared.Text));
    if (!known) return this.share(field, Shared.Text, this.text(field));
    if (<u32>known.length != this.number(field + Size.Word)) this.refuse("a shared text has two lengths");
    return known;
  }

  /** The object that the pointer at `field` leads to, if that was visited before. */
  protected visited(field: i32, type: Shared): Managed | null {
    const address = this.target(field);
    if (address >= this.low) return null;
    let after = 0;
    for (let end = this.sharedAddresses.length; after < end; ) {
      const middle = (after + end) >> 1;
      if (unchecked(this.sharedAddresses[middle]) <= address) after = middle + 1;
      else end = middle;
    }
    const index = after - 1;
    const isThere = index >= 0 && this.sharedAddresses[index] == address && this.sharedTypes[index] == type;
    return isThere ? this.sharedObjects[index] : null;
  }

  /** To be called as the visit of `object` ends. */
  protected share<T>(field: i32, type: Shared, object: T): T {
    this.sharedAddresses.push(<i32>this.target(field));
    this.sharedTypes.push(type);
    this.sharedObjects.push(changetype<Managed>(object));
    return object;
  }
}
