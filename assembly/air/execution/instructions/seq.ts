import { failed } from "../../base/failure";
import { Instruction } from "../../syntax/tree";
import { Frame, Run } from "../run";

export function seq(run: Run, instruction: Instruction): Instruction | null {
  run.isComplete = true;
  return run.descend(new SeqFrame(instruction), instruction.first);
}

@final
class SeqFrame extends Frame {
  constructor(private readonly seq: Instruction) {
    super();
  }

  resume(run: Run): Instruction | null {
    return run.isComplete && !failed() ? this.seq.second : null;
  }
}
