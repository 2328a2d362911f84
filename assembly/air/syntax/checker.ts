// The static checks. Peers must agree on which scripts run, so these have the blind spots of AquaVM's.
import { Text } from "../base/text";
import { format } from "../base/writer";
import { NextOrder } from "./next-order";
import { Source } from "./source";
import { Form, Instruction, Op, Operand, Variable } from "./tree";

const NOWHERE = i32.MAX_VALUE;

/** What is known of one name. Places are the starts of instructions. */
class Facts {
  isGiven: bool = false;
  definedAt: i32 = NOWHERE;
  readAt: i32 = NOWHERE;
  /** The operand of that earliest read. */
  readBy: i32 = 0;
  /** The first read that no definition had preceded when its instruction closed. Later ones go unchecked. */
  doubtAt: i32 = NOWHERE;
  doubtBy: i32 = 0;
  /** A fold with this iterator is open, and it has its `next`. */
  inFold: bool = false;
  foldHasNext: bool = false;
  hadNext: bool = false;
}

@final
export class Checker {
  private readonly facts: Facts[] = [];
  private readonly nextOrder: NextOrder = new NextOrder();

  constructor(private readonly source: Source) {}

  /** Counts a name as defined from the start. */
  give(name: Text): void {
    this.factsOf(this.source.variable(name)).isGiven = true;
  }

  /** Whether the script reads a name before it defines it. */
  needs(name: Text): bool {
    const facts = this.factsOf(this.source.variable(name));
    return facts.readAt != NOWHERE && facts.readAt <= facts.definedAt;
  }

  open(instruction: Instruction): bool {
    if (instruction.op == Op.Next) return this.next(instruction.inputs[0]);
    if (instruction.op != Op.Fold && instruction.op != Op.New) return true;
    const output = instruction.output!;
    const facts = this.factsOf(output.variable!);
    if (facts.inFold) return this.refuse(output, "`{}` is already the iterator of an enclosing fold");
    facts.inFold = instruction.op == Op.Fold;
    facts.foldHasNext = false;
    return true;
  }

  private next(iterator: Operand): bool {
    const facts = this.factsOf(iterator.variable!);
    if (!facts.inFold && !facts.hadNext) return this.refuse(iterator, "`{}` is not the iterator of an enclosing fold");
    if (facts.inFold && facts.foldHasNext) return this.refuse(iterator, "the fold of `{}` already has a `next`");
    facts.hadNext = facts.foldHasNext = true;
    return true;
  }

  close(instruction: Instruction): bool {
    const op = instruction.op;
    for (let index = 0; op != Op.Next && index < instruction.inputs.length; index++) {
      const input = instruction.inputs[index];
      const isChecked = op != Op.Canon && op != Op.Fail && !(op == Op.Ap && index == 1) && input.variable != null;
      // A stream that nothing writes to may be canonized: it is empty.
      if (op != Op.Canon || !input.isAmong(Form.Stream | Form.Map)) this.readAll(instruction, input, isChecked);
    }
    const output = instruction.output;
    if (output) {
      const facts = this.factsOf(output.variable!);
      facts.definedAt = min(facts.definedAt, instruction.start);
      if (op == Op.Fold) facts.inFold = false;
    }
    const misplaced = this.nextOrder.close(instruction);
    return !misplaced || this.refuse(misplaced, "nothing may follow `next {}` in a fold over a stream or map");
  }

  private readAll(instruction: Instruction, operand: Operand, isChecked: bool): void {
    this.read(operand.variable, instruction.start, operand.position, isChecked);
    const lens = operand.lens;
    for (let index = 0; lens && index < lens.steps.length; index++) {
      this.read(lens.steps[index].variable, instruction.start, operand.position, isChecked);
    }
  }

  private read(variable: Variable | null, at: i32, by: i32, isChecked: bool): void {
    if (!variable) return;
    const facts = this.factsOf(variable);
    if (at < facts.readAt) {
      facts.readAt = at;
      facts.readBy = by;
    }
    if (isChecked && facts.definedAt >= at && facts.doubtAt == NOWHERE) {
      facts.doubtAt = at;
      facts.doubtBy = by;
    }
  }

  finish(): bool {
    for (let slot = 0; slot < this.facts.length; slot++) {
      const facts = this.facts[slot];
      if (facts.doubtAt != NOWHERE && facts.definedAt >= facts.doubtAt && !facts.isGiven) {
        return this.refuseUndefined(slot, facts.doubtBy);
      }
    }
    return true;
  }

  /** Stricter than `finish`: also refuses a name that AquaVM would wait on for ever. */
  allAreDefined(): bool {
    for (let slot = 0; slot < this.facts.length; slot++) {
      const facts = this.facts[slot];
      if (facts.readAt != NOWHERE && facts.definedAt == NOWHERE && !facts.isGiven) {
        return this.refuseUndefined(slot, facts.readBy);
      }
    }
    return true;
  }

  private refuseUndefined(slot: i32, position: i32): bool {
    const template =
      this.facts[slot].definedAt == NOWHERE
        ? "variable `{}` is not defined"
        : "variable `{}` is used before it is defined";
    return this.source.refuse(position, format(template, this.source.variables.keys[slot]));
  }

  private refuse(operand: Operand, template: string): bool {
    return this.source.refuse(operand.position, format(template, operand.name));
  }

  private factsOf(variable: Variable): Facts {
    while (this.facts.length <= variable.slot) this.facts.push(new Facts());
    return this.facts[variable.slot];
  }
}
