import { Code, failed, raise } from "../../base/failure";
import { EMPTY_TEXT } from "../../base/text";
import { Kind, State } from "../../data/state";
import { Form, Instruction } from "../../syntax/tree";
import { isMapKey, pairOf } from "../canon";
import { resolve } from "../operands";
import { Run } from "../run";
import { NO_GENERATION } from "../streams";
import { Value } from "../value";

const NEW_AP = new State(Kind.Ap, EMPTY_TEXT, NO_GENERATION);

export function ap(run: Run, instruction: Instruction): void {
  const output = instruction.output!;
  const source = resolve(run, instruction.inputs[instruction.inputs.length - 1]);
  if (!source) {
    run.waitIfUnset();
    return;
  }
  if (output.form == Form.Scalar) {
    run.scopes.set(output.variable!, source.settled());
    return;
  }
  // As in AquaVM, the state is read before the key is resolved. If that fails, none is written.
  const merged = run.merger.nextAp();
  if (failed()) return;
  const value = output.form == Form.Map ? withKey(run, instruction, source.settled()) : source.settled();
  if (value) run.streams.append(output, value, NEW_AP, merged);
  else run.waitIfUnset();
}

function withKey(run: Run, instruction: Instruction, value: Value): Value | null {
  const key = resolve(run, instruction.inputs[0]);
  if (!key) return null;
  if (isMapKey(key.json)) return pairOf(key.json, value);
  raise(Code.BadMapKey, "unsupported type for {} map's key", instruction.output!.name);
  return null;
}
