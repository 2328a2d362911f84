import { Form, Instruction } from "../../syntax/tree";
import { Frame, Run } from "../run";

export function enterNew(run: Run, instruction: Instruction): Instruction | null {
  if (isForStream(instruction)) run.streams.enterNew(instruction);
  else run.scopes.enterNew(instruction.output!.variable!);
  return run.descend(new NewFrame(instruction), instruction.first);
}

@final
class NewFrame extends Frame {
  constructor(private readonly instruction: Instruction) {
    super();
  }

  resume(run: Run): Instruction | null {
    if (isForStream(this.instruction)) run.streams.leaveNew(this.instruction);
    else run.scopes.leaveNew(this.instruction.output!.variable!);
    return null;
  }
}

function isForStream(instruction: Instruction): bool {
  return instruction.output!.isAmong(Form.Stream | Form.Map);
}
