import { outOfSteps } from "../base/budget";
import { Code, raise } from "../base/failure";
import { Table } from "../base/table";
import { Text } from "../base/text";
import { ArchiveCursor, Shared } from "./archive-cursor";
import {
  CanonElement,
  CanonResult,
  Item,
  LITERAL,
  Origin,
  Provenance,
  ServiceResult,
  StoredValue,
  Tetraplet,
} from "./items";
import { ALIGNMENT, payloadOffset, Size, STATE_TAGS } from "./layout";
import { ParticleData } from "./particle-data";
import { Kind, Lore, State } from "./state";

/** Null on failure, or when out of steps. The result does not refer to `archive`. */
export function readArchive(archive: Text): ParticleData | null {
  if (archive.length < Size.Root || archive.length % ALIGNMENT != 0) {
    raise(Code.BadArchive, "the data is damaged: its archive does not end in a root");
    return null;
  }
  const reader = new ArchiveReader(archive);
  const data = reader.root(archive.length - Size.Root);
  if (reader.problem) raise(Code.BadArchive, "the data is damaged: {}", Text.of(reader.problem!));
  return reader.problem || outOfSteps() ? null : data;
}

/** Fields are read in the order in which they lie, as the cursor demands. */
class ArchiveReader extends ArchiveCursor {
  root(at: i32): ParticleData {
    const data = new ParticleData();
    for (let state = this.enterArray(at, Size.State); this.hasElement(state); state += Size.State) {
      data.trace.push(this.state(state));
    }
    data.lastCallId = this.number(at + 8);
    this.store(at + 12, data.stores.values, Shared.Value, Size.Span);
    this.store(at + 20, data.stores.tetraplets, Shared.Tetraplet, Size.Tetraplet);
    this.store(at + 28, data.stores.canonElements, Shared.CanonElement, Size.CanonElement);
    this.store(at + 36, data.stores.canonResults, Shared.CanonResult, Size.CanonResult);
    this.store(at + 44, data.stores.serviceResults, Shared.ServiceResult, Size.ServiceResult);
    for (let entry = this.enterArray(at + 52, Size.Signature); this.hasElement(entry); entry += Size.Signature) {
      data.signatures.set(this.bytes(entry), this.bytes(entry + 8));
    }
    return data;
  }

  private state(at: i32): State {
    const kind = this.kindOf(at);
    const payload = at + payloadOffset(kind);
    if (kind == Kind.Par) {
      const par = new State(kind);
      par.number = this.number(payload);
      par.rightSize = this.number(payload + 4);
      return par;
    }
    if (kind == Kind.Fold) return this.fold(payload);
    if (kind == Kind.Ap) return this.ap(payload);
    if (kind == Kind.CallRequested) return new State(kind, this.sender(payload), this.number(payload + 4));
    if (kind == Kind.CallSent || kind == Kind.CanonSent) return new State(kind, this.sender(payload));
    return new State(kind, this.sharedText(payload), kind == Kind.CallStream ? this.number(payload + 8) : 0);
  }

  private kindOf(at: i32): Kind {
    for (let kind = STATE_TAGS.length - 1; kind >= 0; kind--) {
      const tags = STATE_TAGS[kind];
      let depth = 0;
      while (depth < tags.length && this.byte(at + depth * Size.Word) == tags[depth]) depth++;
      if (depth == tags.length) return kind;
    }
    return this.refuse("a state has an unknown tag");
  }

  private fold(field: i32): State {
    const lore: Lore[] = [];
    for (let at = this.enterArray(field, Size.Lore); this.hasElement(at); at += Size.Lore) {
      const entry = new Lore(this.number(at));
      const ranges = this.enterArray(at + 4, Size.Range);
      entry.isMalformed = this.number(at + 8) != 2;
      if (!entry.isMalformed) {
        entry.beforeStart = this.number(ranges);
        entry.beforeLength = this.number(ranges + 4);
        entry.afterStart = this.number(ranges + 8);
        entry.afterLength = this.number(ranges + 12);
      }
      this.leave();
      lore.push(entry);
    }
    const fold = new State(Kind.Fold);
    fold.lore = lore;
    return fold;
  }

  private ap(field: i32): State {
    const ap = new State(Kind.Ap);
    const count = this.number(field + 4);
    const generations = this.enterArray(field, Size.Word);
    ap.isMalformed = count != 1;
    if (count > 0) ap.number = this.number(generations);
    this.leave();
    return ap;
  }

  private sender(field: i32): Text {
    const known = this.visited(field, Shared.Sender);
    if (known) return changetype<Text>(known);
    const sender = this.string(this.enter(field, Size.Span));
    this.leave();
    return this.share(field, Shared.Sender, sender);
  }

  private store<T>(field: i32, store: Table<T>, type: Shared, size: i32): void {
    for (let entry = this.enterArray(field, Size.StoreEntry); this.hasElement(entry); entry += Size.StoreEntry) {
      const cid = this.sharedText(entry);
      let item = this.visited(entry + 8, type);
      if (!item) {
        item = this.share(entry + 8, type, this.item(type, this.enter(entry + 8, size)));
        this.leave();
      }
      store.set(cid, changetype<T>(item));
    }
  }

  private item(type: Shared, at: i32): Item {
    switch (type) {
      case Shared.Value:
        return new StoredValue(this.text(at));
      case Shared.Tetraplet:
        return new Tetraplet(this.string(at), this.string(at + 8), this.string(at + 16), this.string(at + 24));
      case Shared.CanonElement:
        return new CanonElement(this.sharedText(at), this.sharedText(at + 8), this.provenance(at + 16));
      case Shared.CanonResult:
        return new CanonResult(this.sharedText(at), this.cids(at + 8));
      default:
        return new ServiceResult(this.sharedText(at), this.sharedText(at + 8), this.sharedText(at + 16));
    }
  }

  private provenance(at: i32): Provenance {
    const origin = this.byte(at);
    if (origin > Origin.Canon) this.refuse("a provenance has an unknown tag");
    return origin == Origin.Literal ? LITERAL : new Provenance(origin, this.sharedText(at + 4));
  }

  private cids(field: i32): Text[] {
    const cids: Text[] = [];
    for (let at = this.enterArray(field, Size.Span); this.hasElement(at); at += Size.Span)
      cids.push(this.sharedText(at));
    return cids;
  }
}
