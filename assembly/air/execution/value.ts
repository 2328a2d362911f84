import { EMPTY_TEXT } from "../base/text";
import { Origin, Provenance, Tetraplet } from "../data/items";
import { Json } from "../json/json";

@final
export class Value {
  constructor(
    readonly json: Json,
    readonly tetraplet: Tetraplet,
    readonly provenance: Provenance,
  ) {}

  /** As a variable keeps it: only a service's result has a whole tetraplet, and a literal has no lens either. */
  settled(): Value {
    const origin = this.provenance.origin;
    const tetraplet = this.tetraplet;
    if (origin == Origin.ServiceResult) return this;
    const lens = origin == Origin.Canon ? tetraplet.lens : EMPTY_TEXT;
    if (tetraplet.service.length == 0 && tetraplet.fn.length == 0 && tetraplet.lens.length == lens.length) return this;
    return new Value(this.json, new Tetraplet(tetraplet.peer, EMPTY_TEXT, EMPTY_TEXT, lens), this.provenance);
  }

  withJson(json: Json): Value {
    return new Value(json, this.tetraplet, this.provenance);
  }
}

export function jsonOfEach(values: Value[]): Json[] {
  return values.map<Json>((value: Value) => value.json);
}
