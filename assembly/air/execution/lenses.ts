// Applies lenses. Which tetraplet each kind gives is uneven, but services rely on them, so they are AquaVM's.
import { spend } from "../base/budget";
import { Code, raise } from "../base/failure";
import { EMPTY_TEXT, Text } from "../base/text";
import { decimal, Writer } from "../base/writer";
import { Tetraplet } from "../data/items";
import { EMPTY_ARRAY, Json } from "../json/json";
import { writeSteps } from "../syntax/lens";
import { Lens, Step } from "../syntax/tree";
import { Canon, isMapKey } from "./canon";
import { Run } from "./run";
import { Value } from "./value";
import { scalarOf } from "./variables";

const STEPS_PER_LENS_STEP = 20;

export function throughScalar(run: Run, value: Value, lens: Lens): Value | null {
  const json = throughJson(run, value.json, lens);
  if (!json) return null;
  const tetraplet = lens.isLength ? new Tetraplet(EMPTY_TEXT) : value.tetraplet;
  return new Value(json, tetraplet.appendLens(lens.text), value.provenance);
}

export function throughJson(run: Run, json: Json, lens: Lens): Json | null {
  if (!lens.isLength) return follow(run, json, lens.steps, 0);
  if (json.isArray) return Json.integer(json.items.length);
  const template = "the length functor could applied only to an array-like value, but it's applied to '{}'";
  raise(Code.NoLength, template, json.text);
  return null;
}

export function throughCanon(run: Run, canon: Canon, lens: Lens): Value | null {
  if (lens.isLength) return lengthOf(canon, new Tetraplet(run.context.currentPeer, lens.text));
  const element = elementOf(run, canon, lens.steps[0]);
  const json = element ? follow(run, element.json, lens.steps, 1) : null;
  return json ? element!.withJson(json) : null;
}

export function throughCanonMap(run: Run, map: Canon, lens: Lens): Value | null {
  if (lens.isLength) return lengthOf(map, new Tetraplet(run.context.currentPeer).withLens(lens.text.slice(1)));
  const steps = lens.steps;
  const key = keyOf(run, steps[0]);
  if (!key) return null;
  const group = map.groups!.get(key.text);
  if (!group || steps.length == 1) {
    return new Value(group ? group.whole.json : EMPTY_ARRAY, map.tetraplet.withLens(lens.text), map.provenance);
  }
  const element = elementOf(run, group, steps[1]);
  const json = element ? follow(run, element.json, steps, 2) : null;
  if (!json) return null;
  return new Value(json, element!.tetraplet.appendLens(writeSteps(new Writer(), steps, 2).finish()), map.provenance);
}

function lengthOf(canon: Canon, tetraplet: Tetraplet): Value {
  return new Value(Json.integer(canon.elements.length), tetraplet, canon.provenance);
}

function follow(run: Run, start: Json, steps: Step[], first: i32): Json | null {
  let json: Json | null = start;
  spend(STEPS_PER_LENS_STEP * steps.length);
  for (let index = first; json && index < steps.length; index++) {
    const step = steps[index];
    if (step.variable) json = byScalar(json, scalarOf(run, step.variable!));
    else json = step.field ? byField(json, step.field!) : byIndex(json, step.index);
  }
  return json;
}

function byScalar(json: Json, scalar: Value | null): Json | null {
  if (!scalar) return null;
  const accessor = scalar.json;
  if (accessor.isString) return byField(json, accessor.string);
  const index = indexOf(accessor, "scalar accessor `{}` should has number or string type");
  return index < 0 ? null : byIndex(json, <u32>index);
}

function byField(json: Json, name: Text): Json | null {
  const field = json.field(name);
  if (field) return field;
  const template = json.isObject
    ? "value '{}' does not contain element with field name = '{}'"
    : "value '{}' is not an map-type to match field accessor with field_name = '{}'";
  return refuse(template, json.text, name);
}

function byIndex(json: Json, index: u32): Json | null {
  if (json.isArray && index < <u32>json.items.length) return json.items[index];
  const template = json.isArray
    ? "value '{}' does not contain element for idx = '{}'"
    : "value '{}' is not an array-type to match array accessor with idx = '{}'";
  return refuse(template, json.text, decimal(index));
}

/** -1 on failure. */
function indexOf(accessor: Json, notANumber: string): i64 {
  if (accessor.isIntegerBetween(0, u32.MAX_VALUE)) return accessor.integer;
  refuse(accessor.isNumber ? "index accessor `{} can't be converted to u32`" : notANumber, accessor.text);
  return -1;
}

function elementOf(run: Run, canon: Canon, step: Step): Value | null {
  let index = <i64>step.index;
  if (step.field) {
    refuse("field accessor (with field name = '{}') can't be applied to a stream", step.field);
    return null;
  }
  if (step.variable) {
    const scalar = scalarOf(run, step.variable!);
    index = scalar ? indexOf(scalar.json, "stream accessor `{}` should has number (u32) type") : -1;
    if (index < 0) return null;
  }
  const size = canon.elements.length;
  if (index < size) return canon.elements[<i32>index];
  refuse(
    "lambda is applied to a stream that have only '{}' elements, but '{}' requested",
    decimal(size),
    decimal(index),
  );
  return null;
}

function keyOf(run: Run, step: Step): Json | null {
  const variable = step.variable;
  if (!variable) return step.field ? Json.string(step.field!) : Json.integer(step.index);
  const scalar = scalarOf(run, variable);
  if (!scalar) return null;
  if (run.iterators[variable.slot]) return refuse("canon stream map accessor must not be iterable");
  if (isMapKey(scalar.json)) return scalar.json;
  return refuse("canon stream map accessor `{}` should be either string or number", scalar.json.text);
}

function refuse(template: string, first: Text | null = null, second: Text | null = null): Json | null {
  raise(Code.BadLens, template, first, second);
  return null;
}
