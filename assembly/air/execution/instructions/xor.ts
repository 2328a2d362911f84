import { failed, recover } from "../../base/failure";
import { Instruction } from "../../syntax/tree";
import { Frame, Run } from "../run";

export function xor(run: Run, instruction: Instruction): Instruction | null {
  run.isComplete = true;
  return run.descend(new XorFrame(instruction), instruction.first);
}

@final
class XorFrame extends Frame {
  private isHandling: bool = false;

  constructor(private readonly xor: Instruction) {
    super();
  }

  resume(run: Run): Instruction | null {
    const error = run.errors.error;
    if (this.isHandling) {
      if (error.isOpen) error.reset();
      if (!failed()) error.isOpen = true;
      return null;
    }
    if (!failed()) return null;
    this.isHandling = true;
    run.isComplete = true;
    error.caught = recover();
    error.isOpen = true;
    run.errors.lastError.isOpen = true;
    return run.descend(this, this.xor.second);
  }
}
