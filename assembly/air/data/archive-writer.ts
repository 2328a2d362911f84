import { outOfSteps } from "../base/budget";
import { Table } from "../base/table";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { CanonElement, CanonResult, Origin, ServiceResult, StoredValue, Tetraplet } from "./items";
import { ALIGNMENT, LONGEST_INLINE_STRING, payloadOffset, Size, STATE_TAGS } from "./layout";
import { ParticleData } from "./particle-data";
import { Kind, Lore, State } from "./state";

/**
 * Appends an archive to `out`. Each record follows what it points to, in the order of its fields, as readers demand.
 * Equal CIDs and senders are written once. Methods that write an object return its position.
 */
@final
export class ArchiveWriter {
  private readonly base: i32;
  private readonly texts: Table<i32> = new Table();
  private readonly senders: Table<i32> = new Table();

  constructor(private readonly out: Writer) {
    this.base = out.length;
  }

  write(data: ParticleData): void {
    const stores = data.stores;
    const trace = this.trace(data.trace);
    const values = this.store(stores.values);
    const tetraplets = this.store(stores.tetraplets);
    const canonElements = this.store(stores.canonElements);
    const canonResults = this.store(stores.canonResults);
    const serviceResults = this.store(stores.serviceResults);
    const signatures = this.signatures(data.signatures);
    this.span(trace, data.trace.length);
    this.number(data.lastCallId);
    this.span(values, stores.values.size);
    this.span(tetraplets, stores.tetraplets.size);
    this.span(canonElements, stores.canonElements.size);
    this.span(canonResults, stores.canonResults.size);
    this.span(serviceResults, stores.serviceResults.size);
    this.span(signatures, data.signatures.size);
  }

  private trace(trace: State[]): i32 {
    const targets = new StaticArray<i32>(trace.length);
    for (let index = 0; index < trace.length && !outOfSteps(); index++) targets[index] = this.targetOf(trace[index]);
    const start = this.align();
    for (let index = 0; index < trace.length; index++) this.state(trace[index], targets[index]);
    return start;
  }

  private targetOf(state: State): i32 {
    if (state.kind == Kind.Par) return 0;
    if (state.kind == Kind.Fold) return this.lore(state.lore!);
    if (state.kind != Kind.Ap) return state.isWaiting ? this.sender(state.text) : this.sharedText(state.text);
    const generation = this.align();
    this.number(state.number);
    return generation;
  }

  private state(state: State, target: i32): void {
    const kind = state.kind;
    const tags = STATE_TAGS[kind];
    for (let depth = 0; depth < tags.length; depth++) this.tag(tags[depth]);
    // Every payload fits in the three words that follow. Those that a kind does not use are zero.
    if (kind == Kind.Par) this.number(state.number);
    else this.pointer(target);
    if (kind == Kind.Par) this.number(state.rightSize);
    else if (kind == Kind.Fold) this.number(state.lore!.length);
    else if (kind == Kind.Ap) this.number(1);
    else this.number(state.isWaiting ? state.number : state.text.length);
    this.number(kind == Kind.CallStream ? state.number : 0);
    for (let size = payloadOffset(kind) + 3 * Size.Word; size < Size.State; size += Size.Word) this.number(0);
  }

  private lore(lore: Lore[]): i32 {
    const ranges = this.align();
    for (let index = 0; index < lore.length; index++) {
      this.number(lore[index].beforeStart);
      this.number(lore[index].beforeLength);
      this.number(lore[index].afterStart);
      this.number(lore[index].afterLength);
    }
    const start = this.position;
    for (let index = 0; index < lore.length; index++) {
      this.number(lore[index].valuePosition);
      this.span(ranges + index * 2 * Size.Range, 2);
    }
    return start;
  }

  private store<T>(store: Table<T>): i32 {
    const targets = new StaticArray<i32>(2 * store.size);
    for (let index = 0; index < store.size && !outOfSteps(); index++) {
      targets[2 * index] = this.sharedText(store.keys[index]);
      targets[2 * index + 1] = this.item(store.values[index]);
    }
    const start = this.align();
    for (let index = 0; index < store.size; index++) {
      this.span(targets[2 * index], store.keys[index].length);
      this.pointer(targets[2 * index + 1]);
    }
    return start;
  }

  /** The compiler settles these tests, for each type of item. */
  @inline
  private item<T>(item: T): i32 {
    if (item instanceof StoredValue) return this.value(item);
    else if (item instanceof Tetraplet) return this.tetraplet(item);
    else if (item instanceof CanonElement) return this.canonElement(item);
    else if (item instanceof CanonResult) return this.canonResult(item);
    else return this.serviceResult(item);
  }

  private value(value: StoredValue): i32 {
    const text = this.bytes(value.text);
    const start = this.align();
    this.span(text, value.text.length);
    return start;
  }

  private tetraplet(tetraplet: Tetraplet): i32 {
    const peer = this.longString(tetraplet.peer);
    const service = this.longString(tetraplet.service);
    const fn = this.longString(tetraplet.fn);
    const lens = this.longString(tetraplet.lens);
    const start = this.align();
    this.string(tetraplet.peer, peer);
    this.string(tetraplet.service, service);
    this.string(tetraplet.fn, fn);
    this.string(tetraplet.lens, lens);
    return start;
  }

  private canonElement(element: CanonElement): i32 {
    const provenance = element.provenance;
    const value = this.sharedText(element.value);
    const tetraplet = this.sharedText(element.tetraplet);
    const source = provenance.origin == Origin.Literal ? -1 : this.sharedText(provenance.cid);
    const start = this.align();
    this.span(value, element.value.length);
    this.span(tetraplet, element.tetraplet.length);
    this.tag(provenance.origin);
    this.span(source < 0 ? this.position : source, provenance.cid.length);
    return start;
  }

  private canonResult(result: CanonResult): i32 {
    const elements = result.elements;
    const tetraplet = this.sharedText(result.tetraplet);
    const targets = new StaticArray<i32>(elements.length);
    for (let index = 0; index < elements.length; index++) targets[index] = this.sharedText(elements[index]);
    const list = this.align();
    for (let index = 0; index < elements.length; index++) this.span(targets[index], elements[index].length);
    const start = this.position;
    this.span(tetraplet, result.tetraplet.length);
    this.span(list, elements.length);
    return start;
  }

  private serviceResult(result: ServiceResult): i32 {
    const value = this.sharedText(result.value);
    const argumentHash = this.sharedText(result.argumentHash);
    const tetraplet = this.sharedText(result.tetraplet);
    const start = this.align();
    this.span(value, result.value.length);
    this.span(argumentHash, result.argumentHash.length);
    this.span(tetraplet, result.tetraplet.length);
    return start;
  }

  private signatures(signatures: Table<Text>): i32 {
    let target = this.position;
    for (let index = 0; index < signatures.size; index++) {
      this.out.text(signatures.keys[index]).text(signatures.values[index]);
    }
    const start = this.align();
    for (let index = 0; index < 2 * signatures.size; index++) {
      const length = (index & 1 ? signatures.values : signatures.keys)[index >> 1].length;
      this.span(target, length);
      target += length;
    }
    return start;
  }

  private sender(peer: Text): i32 {
    const known = this.senders.indexOf(peer);
    if (known >= 0) return this.senders.values[known];
    const bytes = this.longString(peer);
    const start = this.align();
    this.string(peer, bytes);
    this.senders.set(peer, start);
    return start;
  }

  private sharedText(text: Text): i32 {
    const known = this.texts.indexOf(text);
    if (known >= 0) return this.texts.values[known];
    const start = this.bytes(text);
    // Two shared objects must not have one address.
    if (text.length == 0) this.out.byte(0);
    this.texts.set(text, start);
    return start;
  }

  /** Writes the bytes of a string that does not fit in its field. */
  private longString(text: Text): i32 {
    return text.length > LONGEST_INLINE_STRING ? this.bytes(text) : 0;
  }

  private string(text: Text, target: i32): void {
    if (text.length > LONGEST_INLINE_STRING) {
      const offset = target - this.position;
      this.out.bigEndian<u32>(text.length).littleEndian<i32>(offset);
      return;
    }
    let field = (<u64>text.length) << (8 * LONGEST_INLINE_STRING);
    for (let index = 0; index < text.length; index++) field |= (<u64>text.at(index)) << (8 * index);
    this.out.littleEndian<u64>(field);
  }

  private bytes(text: Text): i32 {
    const start = this.position;
    this.out.text(text);
    return start;
  }

  private span(target: i32, count: i32): void {
    this.out.bigEndian<u64>(((<u64>(target - this.position)) << 32) | <u32>count);
  }

  private pointer(target: i32): void {
    this.number(target - this.position);
  }

  private tag(tag: i32): void {
    this.out.littleEndian<u32>(tag);
  }

  private number(value: u32): void {
    this.out.bigEndian<u32>(value);
  }

  private align(): i32 {
    for (let padding = -this.position & (ALIGNMENT - 1); padding > 0; padding--) this.out.byte(0);
    return this.position;
  }

  @inline
  private get position(): i32 {
    return this.out.length - this.base;
  }
}
