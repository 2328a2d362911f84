import { outOfSteps, spend } from "../base/budget";
import { pendingFailure } from "../base/failure";
import { Instruction, Op } from "../syntax/tree";
import { ap } from "./instructions/ap";
import { call } from "./instructions/call";
import { canon } from "./instructions/canon";
import { fail } from "./instructions/fail";
import { fold } from "./instructions/fold";
import { foldStream } from "./instructions/fold-stream";
import { match } from "./instructions/match";
import { enterNew } from "./instructions/new";
import { next } from "./instructions/next";
import { par } from "./instructions/par";
import { seq } from "./instructions/seq";
import { xor } from "./instructions/xor";
import { Run } from "./run";

const STEPS_PER_INSTRUCTION = 20;

/**
 * Walks the script, and leaves pending whatever failure it ends with. Nesting and iteration live in `run.frames`, so
 * they take no native stack.
 */
export function execute(run: Run): void {
  let instruction: Instruction | null = run.script.root;
  while (!outOfSteps()) {
    const failure = pendingFailure();
    if (failure && !failure.isCatchable) return;
    if (instruction) instruction = enter(run, instruction);
    else if (run.frames.length > 0) instruction = run.frames.pop().resume(run);
    else return;
  }
}

/** Starts an instruction, and gives the nested one that is to run now, if any. */
function enter(run: Run, instruction: Instruction): Instruction | null {
  spend(STEPS_PER_INSTRUCTION * (1 + instruction.inputs.length));
  let nested: Instruction | null = null;
  switch (instruction.op) {
    case Op.Seq:
      return seq(run, instruction);
    case Op.Par:
      return par(run, instruction);
    case Op.Xor:
      return xor(run, instruction);
    case Op.New:
      return enterNew(run, instruction);
    case Op.Next:
      return next(run, instruction);
    case Op.Call:
      call(run, instruction);
      return null;
    case Op.Fold:
      nested = instruction.isStreamFold ? foldStream(run, instruction) : fold(run, instruction);
      break;
    case Op.Match:
    case Op.Mismatch:
      nested = match(run, instruction);
      break;
    case Op.Ap:
      ap(run, instruction);
      break;
    case Op.Canon:
      canon(run, instruction);
      break;
    case Op.Fail:
      fail(run, instruction);
      break;
    case Op.Never:
      run.isComplete = false;
      break;
  }
  run.blame(instruction);
  return nested;
}
