// Particle data, in the JSON that AquaVM's `to_human_readable_data` gives.
import { outOfSteps } from "../base/budget";
import { Char } from "../base/characters";
import { Table } from "../base/table";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { readArchive } from "../data/archive-reader";
import { toBase58 } from "../data/base58";
import { readEnvelope } from "../data/envelope";
import { Item, StoredValue } from "../data/items";
import { Kind, Lore, State } from "../data/state";
import { JsonReader } from "../json/reader";
import { writeQuoted } from "../json/strings";
import { indent } from "./indent";

/** Null on failure, or when out of steps. Neither hashes nor signatures are verified. */
export function describeData(bytes: Text): Text | null {
  const envelope = readEnvelope(bytes);
  const data = envelope && envelope.checkVersion() ? readArchive(envelope.archive) : null;
  if (!envelope || !data) return null;

  const out = new Writer(2 * bytes.length);
  writeQuoted(out.ascii('{"versions":{"version":'), envelope.dataVersion.text);
  writeQuoted(out.ascii(',"interpreter_version":'), envelope.interpreterVersion.text);
  out.ascii('},"data":{"lcid":').unsigned(data.lastCallId).ascii(',"trace":[');
  for (let index = 0; index < data.trace.length && !outOfSteps(); index++)
    writeState(separate(out, index), data.trace[index]);
  writeStore(out.ascii('],"cid_info":{"value_store":'), data.stores.values);
  writeStore(out.ascii(',"tetraplet_store":'), data.stores.tetraplets);
  writeStore(out.ascii(',"canon_element_store":'), data.stores.canonElements);
  writeStore(out.ascii(',"canon_result_store":'), data.stores.canonResults);
  writeStore(out.ascii(',"service_result_store":'), data.stores.serviceResults);
  out.ascii('},"signatures":{');
  for (let index = 0; index < data.signatures.size; index++) {
    writeQuoted(separate(out, index), toBase58(data.signatures.keys[index])).byte(Char.Colon);
    writeQuoted(out, toBase58(data.signatures.values[index]));
  }
  // The reader sorts the keys.
  const sorted = new JsonReader(out.ascii("}}}").finish()).read();
  return sorted ? indent(sorted) : null;
}

function writeStore<T extends Item>(out: Writer, store: Table<T>): void {
  out.byte(Char.OpenCurly);
  for (let index = 0; index < store.size && !outOfSteps(); index++) {
    const item = store.values[index];
    writeQuoted(separate(out, index), store.keys[index]).byte(Char.Colon);
    if (item instanceof StoredValue) writeQuoted(out, item.content());
    else out.text(item.content());
  }
  out.byte(Char.CloseCurly);
}

function writeState(out: Writer, state: State): Writer {
  const text = state.text;
  switch (state.kind) {
    case Kind.Par:
      return out.ascii('{"par":[').unsigned(state.number).byte(Char.Comma).unsigned(state.rightSize).ascii("]}");
    case Kind.Fold:
      return writeLore(out.ascii('{"fold":{"lore":['), state.lore!).ascii("]}}");
    case Kind.Ap:
      return out.ascii('{"ap":{"gens":[').unsigned(state.number).ascii("]}}");
    case Kind.CanonSent:
      return writeQuoted(out.ascii('{"canon":{"sent_by":'), text).ascii("}}");
    case Kind.CanonExecuted:
      return writeQuoted(out.ascii('{"canon":{"executed":'), text).ascii("}}");
    case Kind.CallSent:
      return writeQuoted(out.ascii('{"call":{"sent_by":{"PeerId":'), text).ascii("}}}");
    case Kind.CallRequested:
      out.ascii('{"call":{"sent_by":{"PeerIdWithCallId":{"call_id":').unsigned(state.number);
      return writeQuoted(out.ascii(',"peer_id":'), text).ascii("}}}}");
    case Kind.CallFailed:
      return writeQuoted(out.ascii('{"call":{"failed":'), text).ascii("}}");
    case Kind.CallScalar:
      return writeQuoted(out.ascii('{"call":{"executed":{"scalar":'), text).ascii("}}}");
    case Kind.CallStream:
      out.ascii('{"call":{"executed":{"stream":{"generation":').unsigned(state.number);
      return writeQuoted(out.ascii(',"cid":'), text).ascii("}}}}");
    default:
      return writeQuoted(out.ascii('{"call":{"executed":{"unused":'), text).ascii("}}}");
  }
}

function writeLore(out: Writer, lore: Lore[]): Writer {
  for (let index = 0; index < lore.length; index++) {
    const entry = lore[index];
    separate(out, index).ascii('{"pos":').unsigned(entry.valuePosition);
    out.ascii(',"desc":[{"pos":').unsigned(entry.beforeStart).ascii(',"len":').unsigned(entry.beforeLength);
    out.ascii('},{"pos":').unsigned(entry.afterStart).ascii(',"len":').unsigned(entry.afterLength).ascii("}]}");
  }
  return out;
}

function separate(out: Writer, index: i32): Writer {
  return index > 0 ? out.byte(Char.Comma) : out;
}
