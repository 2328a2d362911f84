import { Instruction, Op, Operand } from "./tree";

/** Finds a `next` of a stream fold that something follows in a `seq` or `par`. It sees instructions as they close. */
@final
export class NextOrder {
  /** For each instruction whose parent is still open, the operand of the `next` in which it ends, if any. */
  private readonly endings: (Operand | null)[] = [];
  /** By the slot of its iterator, a `next` that something follows. As in AquaVM, it outlasts a scalar fold. */
  private readonly followed: (Operand | null)[] = [];
  /** AquaVM stops checking at a `xor` whose two sides end in `next`. */
  private isOff: bool = false;

  /** The operand of a misplaced `next`, if this instruction is its fold. */
  close(instruction: Instruction): Operand | null {
    const second = instruction.second ? this.endings.pop() : null;
    const first = instruction.first ? this.endings.pop() : null;
    this.endings.push(this.endingOf(instruction, first, second));
    if (this.isOff || !instruction.isStreamFold) return null;
    const slot = instruction.output!.variable!.slot;
    return slot < this.followed.length ? this.followed[slot] : null;
  }

  private endingOf(instruction: Instruction, first: Operand | null, second: Operand | null): Operand | null {
    switch (instruction.op) {
      case Op.Next:
        return instruction.inputs[0];
      case Op.Xor:
        if (first && second) this.isOff = true;
        return first ? first : second;
      case Op.Seq:
      case Op.Par:
        if (!first || (second && second.variable == first.variable)) return second;
        while (this.followed.length <= first.variable!.slot) this.followed.push(null);
        this.followed[first.variable!.slot] = first;
        return null;
      case Op.Fold:
        return instruction.isStreamFold && first && first.variable != instruction.output!.variable ? first : null;
      default:
        return first;
    }
  }
}
