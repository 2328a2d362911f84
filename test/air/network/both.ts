import { expect } from "vitest";
import { TrapError } from "../../../host/abi/errors.js";
import { view } from "../differential/compare.js";
import { type Interpreter, loadInterpreter } from "./interpreters.js";
import { type Invocation, invoke, type Outcome } from "./invoke.js";

/** One peer, on both interpreters. */
export class Both {
  readonly ours: Interpreter;
  readonly reference: Interpreter;

  constructor(index = 0) {
    this.ours = loadInterpreter("ours", index);
    this.reference = loadInterpreter("reference", index);
  }

  /** Our outcome, after checking that the reference has the same, unless it traps. */
  invoke(invocation: Invocation, label?: string): Outcome & { referenceTraps: boolean } {
    const outcome = invoke(this.ours, invocation);
    const expected = unlessTrap(() => invoke(this.reference, invocation));
    const seen = (of: Outcome) => ({
      ...view({ peerId: this.ours.peer.id, invocation, outcome: of }),
      exceeded: of.exceeded,
    });
    if (expected) expect(seen(outcome), label).toEqual(seen(expected));
    return { ...outcome, referenceTraps: !expected };
  }
}

export function unlessTrap<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof TrapError) return undefined;
    throw error;
  }
}
