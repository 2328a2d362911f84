import { encode } from "@msgpack/msgpack";
import { base58btc } from "multiformats/bases/base58";

const TETRAPLET_FIELDS = ["peer_pk", "service_id", "function_name", "lens"];
const ORIGINS = ["literal", "service_result", "canon"];

/** Writes a field into the record at `at`. What the field points to has been written already. */
type Field = (at: number) => Buffer;

const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer).swap32();
const number = (value: number) => () => words(value);
const tag = (value: number) => () => Buffer.of(value, 0, 0, 0);
const pointer = (target: number) => (at: number) => words(target - at);
const span = (target: number, count: number) => (at: number) => words(target - at, count);

/** Encodes what `to_human_readable_data` shows, whether or not it makes sense. It shares every equal CID. */
export function writeArchive(data): Buffer {
  const chunks: Buffer[] = [];
  const shared = new Map<string, Field>();
  let position = 0;

  function append(bytes: Buffer): number {
    chunks.push(bytes);
    position += bytes.length;
    return position - bytes.length;
  }
  function records(list: Field[][], size = 0): number {
    append(Buffer.alloc(-position & 3));
    const start = position;
    for (const fields of list) {
      const end = position + size;
      for (const field of fields) append(field(position));
      if (position < end) append(Buffer.alloc(end - position));
    }
    return start;
  }
  const record = (...fields: Field[]) => pointer(records([fields]));
  const array = (list: Field[][], size?: number) => span(records(list, size), list.length);
  const bytes = (content: Buffer) => span(append(content), content.length);

  function cid(text: string): Field {
    if (!shared.has(text)) shared.set(text, bytes(Buffer.from(text)));
    return shared.get(text);
  }
  function string(text: string): Field {
    const content = Buffer.from(text);
    if (content.length < 8)
      return () => Buffer.concat([content, Buffer.alloc(7 - content.length), Buffer.of(content.length)]);
    const target = append(content);
    return (at) => Buffer.concat([words(content.length), words(target - at).swap32()]);
  }

  function call({ sent_by: sent, failed, executed }): Field[] {
    if (failed !== undefined) return [tag(2), cid(failed)];
    if (sent?.PeerId !== undefined) return [tag(0), tag(0), record(string(sent.PeerId))];
    if (sent)
      return [tag(0), tag(1), record(string(sent.PeerIdWithCallId.peer_id)), number(sent.PeerIdWithCallId.call_id)];
    if (executed.stream) return [tag(1), tag(1), cid(executed.stream.cid), number(executed.stream.generation)];
    return [tag(1), tag(executed.scalar ? 0 : 2), cid(executed.scalar ?? executed.unused)];
  }
  function state({ par, fold, ap, canon, call: result }): Field[] {
    const lore = ({ pos, desc }) => [number(pos), array(desc.map((range) => [number(range.pos), number(range.len)]))];
    if (par) return [tag(0), ...par.map(number)];
    if (fold) return [tag(2), array(fold.lore.map(lore))];
    if (ap) return [tag(3), array(ap.gens.map((generation) => [number(generation)]))];
    if (!canon) return [tag(1), ...call(result)];
    return canon.executed ? [tag(4), tag(1), cid(canon.executed)] : [tag(4), tag(0), record(string(canon.sent_by))];
  }
  const store = (name: string, fields: (item) => Field[]) =>
    array(Object.entries(data.cid_info[name]).map(([key, item]) => [cid(key), record(...fields(item))]));
  const base58 = (text: string) => bytes(Buffer.from(base58btc.baseDecode(text)));

  record(
    array(data.trace.map(state), 24),
    number(data.lcid),
    store("value_store", (text) => [bytes(Buffer.from(text))]),
    store("tetraplet_store", (tetraplet) => TETRAPLET_FIELDS.map((name) => string(tetraplet[name]))),
    store("canon_element_store", ({ value, tetraplet, provenance }) => [
      cid(value),
      cid(tetraplet),
      tag(ORIGINS.indexOf(provenance.type)),
      provenance.cid ? cid(provenance.cid) : () => words(0, 0),
    ]),
    store("canon_result_store", ({ tetraplet, values }) => [cid(tetraplet), array(values.map((each) => [cid(each)]))]),
    store("service_result_store", (result) => [result.value_cid, result.argument_hash, result.tetraplet_cid].map(cid)),
    array(Object.entries<string>(data.signatures).map((entry) => entry.map(base58))),
  );
  return Buffer.concat(chunks);
}

export function inEnvelope(archive: Uint8Array, fields: object = {}): Uint8Array {
  return encode({ version: "0.17.2", interpreter_version: "0.62.0", inner_data: archive, ...fields });
}
