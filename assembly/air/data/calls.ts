// Call requests and results are MessagePack maps by call id, after a prefix that names that codec.
import { outOfSteps } from "../base/budget";
import { Code, raise } from "../base/failure";
import { Packer, Unpacker } from "../base/message-pack";
import { Table } from "../base/table";
import { Text } from "../base/text";
import { decimal, scratchWriter, Writer } from "../base/writer";
import { Json } from "../json/json";
import { packJson } from "../json/pack";
import { Tetraplet } from "./items";

const CODEC_PREFIX = "\x81\x04";
export const NO_REQUESTS = new Writer().ascii(CODEC_PREFIX).byte(0x80).finish().asBytes();

@final
export class CallResult {
  isUsed: bool = false;

  constructor(
    /** 0 for success. */
    readonly code: i32,
    readonly text: Text,
  ) {}
}

@final
export class CallResults {
  /** By the id in decimal. */
  readonly byId: Table<CallResult> = new Table();

  static read(bytes: Text): CallResults | null {
    const results = new CallResults();
    const input = new Unpacker(bytes, CODEC_PREFIX.length);
    if (!bytes.hasAt(0, CODEC_PREFIX)) input.refuse();
    for (let pairs = input.map(); pairs > 0 && !input.broken; pairs--) {
      results.byId.set(input.string(), readResult(input));
    }
    if (!input.broken) return results;
    raise(Code.BadCallResults, "the call results are not `81 04` and a MessagePack map from id to {ret_code, result}");
    return null;
  }

  take(id: u32): CallResult | null {
    const result = this.byId.size ? this.byId.get(decimal(id)) : null;
    if (!result || result.isUsed) return null;
    result.isUsed = true;
    return result;
  }

  firstUnusedId(): Text | null {
    for (let index = 0; index < this.byId.size; index++)
      if (!this.byId.values[index].isUsed) return this.byId.keys[index];
    return null;
  }
}

const enum Field {
  Code,
  Result,
  Other,
}

/** The reference takes a field by its name or by its position. */
function readField(input: Unpacker): Field {
  if (!input.atBytes) return <i32>min<u64>(input.unsigned(), Field.Other);
  const name = input.bytes();
  if (name.is("ret_code")) return Field.Code;
  return name.is("result") ? Field.Result : Field.Other;
}

function readResult(input: Unpacker): CallResult {
  if (input.atArray) {
    if (input.array() != 2) input.refuse();
    return new CallResult(input.integer(i32.MIN_VALUE, i32.MAX_VALUE), input.string());
  }
  let code = 0;
  let codes = 0;
  let text: Text | null = null;
  for (let pairs = input.map(); pairs > 0 && !input.broken; pairs--) {
    const field = readField(input);
    if (field == Field.Code) {
      code = input.integer(i32.MIN_VALUE, i32.MAX_VALUE);
      codes++;
    } else if (field == Field.Result) {
      if (text) input.refuse();
      text = input.string();
    } else {
      input.skip();
    }
  }
  if (codes != 1 || !text) input.refuse();
  return new CallResult(code, text ? text : input.string());
}

@final
export class CallRequests {
  private readonly entries: Packer = new Packer(new Writer(0));
  private count: i32 = 0;

  /** `tetraplets` has a list for each argument. */
  add(id: u32, triplet: Tetraplet, args: Json[], tetraplets: Tetraplet[][]): void {
    const entries = this.entries;
    this.count++;
    entries.unsigned(id);
    entries.map(4);
    entries.name("service_id").string(triplet.service);
    entries.name("function_name").string(triplet.fn);

    const field = new Packer(scratchWriter());
    field.array(args.length);
    for (let index = 0; index < args.length; index++) packJson(field, args[index]);
    entries.name("arguments").binary(field.out.finish());

    field.out.clear();
    field.array(tetraplets.length);
    for (let index = 0; index < tetraplets.length && !outOfSteps(); index++) packTetraplets(field, tetraplets[index]);
    entries.name("tetraplets").binary(field.out.finish());
  }

  finish(): Text {
    const all = new Packer(new Writer(8 + this.entries.out.length).ascii(CODEC_PREFIX));
    all.map(this.count);
    return all.out.text(this.entries.out.finish()).finish();
  }
}

function packTetraplets(packer: Packer, tetraplets: Tetraplet[]): void {
  packer.array(tetraplets.length);
  for (let index = 0; index < tetraplets.length; index++) {
    const tetraplet = tetraplets[index];
    packer.map(4);
    packer.name("peer_pk").string(tetraplet.peer);
    packer.name("service_id").string(tetraplet.service);
    packer.name("function_name").string(tetraplet.fn);
    packer.name("lens").string(tetraplet.lens);
  }
}
