import { Code, raise } from "../../base/failure";
import { jsonEquals } from "../../json/equality";
import { Instruction, Op } from "../../syntax/tree";
import { resolve } from "../operands";
import { Run } from "../run";

/** Also runs `mismatch`. */
export function match(run: Run, instruction: Instruction): Instruction | null {
  const left = resolve(run, instruction.inputs[0]);
  const right = left ? resolve(run, instruction.inputs[1]) : null;
  if (!left || !right) {
    run.waitIfUnset();
    return null;
  }
  const wantsEqual = instruction.op == Op.Match;
  if (jsonEquals(left.json, right.json) == wantsEqual) return instruction.first;
  if (wantsEqual) raise(Code.NoMatch, "compared values do not match");
  else raise(Code.NoMismatch, "compared values do not mismatch");
  return null;
}
