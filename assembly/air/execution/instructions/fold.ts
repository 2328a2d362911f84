import { Code, raise } from "../../base/failure";
import { Form, Instruction } from "../../syntax/tree";
import { ArrayIterator, CanonIterator, Iterator } from "../iterator";
import { throughCanonMap } from "../lenses";
import { resolve } from "../operands";
import { Frame, Run } from "../run";
import { Value } from "../value";
import { canonOf } from "../variables";

/** A fold over anything but a stream or map. It writes no state. */
export function fold(run: Run, instruction: Instruction): Instruction | null {
  const iterator = iteratorOf(run, instruction);
  if (!iterator) run.waitIfUnset();
  return iterator && iterator.size > 0 ? iterate(run, iterator) : null;
}

/** Runs the body of a fold on its first item. `next` does the rest. */
export function iterate(run: Run, iterator: Iterator): Instruction | null {
  const variable = iterator.fold.output!.variable!;
  if (run.iterators[variable.slot]) {
    raise(Code.IteratorInUse, "a fold starts while its iterator '{}' is still in use", variable.name);
    return null;
  }
  run.iterators[variable.slot] = iterator;
  run.scopes.enterFold();
  return run.descend(new FoldFrame(variable.slot), iterator.fold.first);
}

@final
class FoldFrame extends Frame {
  constructor(private readonly slot: i32) {
    super();
  }

  resume(run: Run): Instruction | null {
    run.iterators[this.slot] = null;
    run.scopes.leaveFold();
    return null;
  }
}

function iteratorOf(run: Run, instruction: Instruction): Iterator | null {
  const iterable = instruction.inputs[0];
  const lens = iterable.lens;
  if (!iterable.isAmong(Form.Canon | Form.CanonMap | Form.CanonMapLens)) {
    const array = resolve(run, iterable);
    return array ? overArray(instruction, lens ? array : array.settled()) : null;
  }
  const canon = canonOf(run, iterable.variable!);
  if (!canon) return null;
  if (!lens || canon.elements.length == 0) return new CanonIterator(instruction, canon.elements);
  const selected = throughCanonMap(run, canon, lens);
  if (!selected) return null;
  return overArray(instruction, new Value(selected.json, canon.tetraplet.withLens(lens.text), canon.provenance));
}

function overArray(instruction: Instruction, array: Value): Iterator | null {
  if (array.json.isArray) return new ArrayIterator(instruction, array);
  const iterable = instruction.inputs[0];
  const expression = iterable.lens ? iterable.lens!.text : iterable.name;
  raise(
    Code.NotIterable,
    "expression '{}' returned non-array value '{}' for fold iterable",
    expression,
    array.json.text,
  );
  return null;
}
