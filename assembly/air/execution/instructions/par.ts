import { failed, recover } from "../../base/failure";
import { Instruction, Op } from "../../syntax/tree";
import { ParMerger } from "../../trace/par";
import { Frame, Run } from "../run";

export function par(run: Run, instruction: Instruction): Instruction | null {
  const merger = ParMerger.enterLeft(run.merger);
  if (!merger) return null;
  return new ParFrame(instruction, merger).enterSide(run, instruction.first!);
}

@final
class ParFrame extends Frame {
  private isOnRight: bool = false;
  private leftFailed: bool = false;
  private leftIsComplete: bool = false;

  constructor(
    private readonly par: Instruction,
    private readonly merger: ParMerger,
  ) {
    super();
  }

  enterSide(run: Run, side: Instruction): Instruction | null {
    // A `next` that finds no further item must not complete the par.
    run.isComplete = side.op != Op.Next;
    return run.descend(this, side);
  }

  resume(run: Run): Instruction | null {
    const isComplete = run.isComplete && !failed();
    if (!this.isOnRight) {
      this.isOnRight = true;
      this.leftFailed = recover() != null;
      this.leftIsComplete = isComplete;
      this.merger.enterRight();
      return this.enterSide(run, this.par.second!);
    }
    this.merger.leave();
    run.isComplete = isComplete || this.leftIsComplete;
    if (!this.leftFailed) recover();
    if (!failed()) run.errors.lastError.isOpen = true;
    return null;
  }
}
