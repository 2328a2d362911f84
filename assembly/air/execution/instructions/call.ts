import { outOfSteps } from "../../base/budget";
import { Code, failed, pendingFailure, raise, recover } from "../../base/failure";
import { Tetraplet } from "../../data/items";
import { Kind, State } from "../../data/state";
import { FIRST_ARGUMENT, Form, Instruction } from "../../syntax/tree";
import { resolve, resolveName } from "../operands";
import { Run } from "../run";
import { jsonOfEach, Value } from "../value";
import { canonOf } from "../variables";
import { ResolvedCall } from "./call-result";

export function call(run: Run, instruction: Instruction): void {
  const triplet = resolveTriplet(run, instruction);
  if (!triplet) run.waitIfUnset();
  else if (mayBind(run, instruction)) perform(run, instruction, triplet);
  run.blame(instruction, triplet);
}

function resolveTriplet(run: Run, instruction: Instruction): Tetraplet | null {
  const peer = resolveName(run, instruction.inputs[0]);
  const service = peer ? resolveName(run, instruction.inputs[1]) : null;
  const fn = service ? resolveName(run, instruction.inputs[2]) : null;
  return fn ? new Tetraplet(peer!, service!, fn) : null;
}

function mayBind(run: Run, instruction: Instruction): bool {
  const output = instruction.output;
  if (!output || output.form != Form.Scalar) return true;
  const variable = output.variable!;
  if (!run.iterators[variable.slot] || run.scopes.find(variable)) return run.scopes.maySet(variable);
  raise(Code.OutputIsIterator, "a call cannot put its result in the iterator '{}'", variable.name);
  return false;
}

function perform(run: Run, instruction: Instruction, triplet: Tetraplet): void {
  // A call goes to its peer even if its arguments are not set yet.
  const args = resolveArguments(run, instruction);
  const failure = pendingFailure();
  if (failure && failure.code == Code.Unset) recover();
  const merged = !failed() ? run.merger.nextCall() : null;
  if (failed()) return;

  const isOurRequest = merged != null && merged.kind == Kind.CallRequested && run.isHere(merged.text);
  const result = isOurRequest ? run.results.take(merged!.number) : null;
  if (result != null || (merged != null && !merged.isWaiting)) {
    if (!args) raise(Code.ParameterMismatch, "the data has a result for a call whose arguments are not set");
    else if (result) new ResolvedCall(run, instruction.output, triplet, args).accept(result);
    else new ResolvedCall(run, instruction.output, triplet, args).replay(merged!);
  } else if (args && !isOurRequest && run.isHere(triplet.peer)) {
    const id = ++run.data.lastCallId;
    run.requests.add(id, triplet, jsonOfEach(args), tetrapletsOf(run, instruction, args));
    run.waitFor(triplet, new State(Kind.CallRequested, run.context.currentPeer, id));
  } else if (merged) {
    run.waitFor(triplet, merged);
  } else if (run.isHere(triplet.peer)) {
    run.isComplete = false;
  } else {
    run.nextPeers.set(triplet.peer, triplet.peer);
    run.waitFor(triplet, new State(Kind.CallSent, run.context.currentPeer));
  }
}

function resolveArguments(run: Run, instruction: Instruction): Value[] | null {
  const args = new Array<Value>(instruction.inputs.length - FIRST_ARGUMENT);
  for (let index = 0; index < args.length; index++) {
    const value = resolve(run, instruction.inputs[FIRST_ARGUMENT + index]);
    if (!value || outOfSteps()) return null;
    args[index] = value;
  }
  return args;
}

/** A whole canon has one for each of its elements. */
function tetrapletsOf(run: Run, instruction: Instruction, args: Value[]): Tetraplet[][] {
  const tetraplets: Tetraplet[][] = [];
  for (let index = 0; index < args.length && !outOfSteps(); index++) {
    const operand = instruction.inputs[FIRST_ARGUMENT + index];
    if (!operand.isAmong(Form.Canon | Form.CanonMap)) tetraplets.push([args[index].tetraplet]);
    else
      tetraplets.push(canonOf(run, operand.variable!)!.elements.map<Tetraplet>((element: Value) => element.tetraplet));
  }
  return tetraplets;
}
