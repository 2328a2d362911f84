import { outOfSteps } from "../../base/budget";
import { Code, failed, raise } from "../../base/failure";
import { EMPTY_TEXT, Text } from "../../base/text";
import { CanonElement, CanonResult, LITERAL, Origin, Provenance, Tetraplet } from "../../data/items";
import { Kind, State } from "../../data/state";
import { add, find, Stores } from "../../data/stores";
import { Form, Instruction } from "../../syntax/tree";
import { Canon, firstOfEachKey } from "../canon";
import { resolveName } from "../operands";
import { Run } from "../run";
import { Value } from "../value";

const CANON = Text.of("canon");

export function canon(run: Run, instruction: Instruction): void {
  const merged = run.merger.nextCanon();
  const peer = !failed() ? resolveName(run, instruction.inputs[0]) : null;
  if (!peer) {
    if (!merged) run.waitIfUnset();
    return;
  }
  const tetraplet = new Tetraplet(peer);
  if (merged && !merged.isWaiting) {
    const elements = restore(run.data.stores, merged.text, tetraplet);
    if (elements) bind(run, instruction, elements, tetraplet, merged);
  } else if (run.isHere(peer)) {
    const elements = snapshot(run, instruction, tetraplet);
    bind(
      run,
      instruction,
      elements,
      tetraplet,
      new State(Kind.CanonExecuted, save(run.data.stores, elements, tetraplet)),
    );
  } else {
    if (!merged) run.nextPeers.set(peer, peer);
    run.waitFor(
      new Tetraplet(peer, EMPTY_TEXT, CANON),
      merged ? merged : new State(Kind.CanonSent, run.context.currentPeer),
    );
  }
}

function snapshot(run: Run, instruction: Instruction, tetraplet: Tetraplet): Value[] {
  const stream = run.streams.find(instruction.inputs[1]);
  const values = stream ? stream.values() : ([] as Value[]);
  return instruction.output!.form == Form.Scalar ? [new Value(firstOfEachKey(values), tetraplet, LITERAL)] : values;
}

function bind(run: Run, instruction: Instruction, elements: Value[], tetraplet: Tetraplet, state: State): void {
  const output = instruction.output!;
  const canon = new Canon(elements, tetraplet, new Provenance(Origin.Canon, state.text));
  if (output.form == Form.CanonMap && !canon.groupByKey()) return;
  if (output.form != Form.Scalar) run.scopes.set(output.variable!, canon);
  else if (elements.length > 0)
    run.scopes.set(output.variable!, new Value(elements[0].json, tetraplet, canon.provenance));
  else raise(Code.EmptyMapCanon, "the canon for the scalar '{}' has no element", output.name);
  run.attribute(state.text, tetraplet.peer);
  run.merger.output.push(state);
}

function save(stores: Stores, elements: Value[], tetraplet: Tetraplet): Text {
  const cids: Text[] = [];
  for (let index = 0; index < elements.length && !outOfSteps(); index++) {
    const value = elements[index];
    const element = new CanonElement(
      stores.addValue(value.json),
      stores.addTetraplet(value.tetraplet),
      value.provenance,
    );
    cids.push(add(stores.canonElements, element));
  }
  return add(stores.canonResults, new CanonResult(stores.addTetraplet(tetraplet), cids));
}

function restore(stores: Stores, cid: Text, expected: Tetraplet): Value[] | null {
  const result = find(stores.canonResults, cid);
  const author = result ? find(stores.tetraplets, result.tetraplet) : null;
  if (!result || !author) return null;
  if (!author.equals(expected)) {
    raise(
      Code.ParameterMismatch,
      "the data has a canon by {} where the script has one by {}",
      author.peer,
      expected.peer,
    );
    return null;
  }
  const values: Value[] = [];
  for (let index = 0; index < result.elements.length; index++) {
    const element = find(stores.canonElements, result.elements[index]);
    const json = element ? stores.value(element.value) : null;
    const tetraplet = json ? find(stores.tetraplets, element!.tetraplet) : null;
    if (!tetraplet || outOfSteps()) return null;
    values.push(new Value(json!, tetraplet, element!.provenance).settled());
  }
  return values;
}
