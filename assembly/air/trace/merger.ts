import { Code, raise } from "../base/failure";
import { Text } from "../base/text";
import { Kind, State } from "../data/state";
import { TraceReader } from "./reader";

/** The list of a stream that a value belongs in. */
export const enum Input {
  Previous,
  Current,
  /** Neither input had the value. */
  None,
}

/** Reads the previous and the incoming trace side by side, and writes the new one. */
@final
export class Merger {
  readonly previous: TraceReader;
  readonly current: TraceReader;
  readonly output: State[] = [];
  /** Where the state that was merged last came from. */
  winner: Input = Input.None;

  constructor(previous: State[], current: State[]) {
    this.previous = new TraceReader(previous);
    this.current = new TraceReader(current);
  }

  /** These three give null if neither input has a state, and on failure. */
  nextCall(): State | null {
    const previous = this.previous.next();
    const current = this.current.next();
    if ((previous && !previous.isCall) || (current && !current.isCall)) return wrongKind("call");
    const merged = this.choose(previous, current);
    if (!merged) return null;
    const currentHasValue = current != null && current.kind >= Kind.CallScalar;
    if (this.winner == Input.Previous) this.previous.link(this.output.length);
    if (this.winner == Input.Current || currentHasValue) this.current.link(this.output.length);
    return merged;
  }

  nextCanon(): State | null {
    const previous = this.previous.next();
    const current = this.current.next();
    if ((previous && !previous.isCanon) || (current && !current.isCanon)) return wrongKind("canon");
    return this.choose(previous, current);
  }

  nextAp(): State | null {
    const previous = this.previous.next();
    const current = this.current.next();
    if (!areOfKind(previous, current, Kind.Ap)) return wrongKind("ap");
    if (previous) this.previous.link(this.output.length);
    if (current) this.current.link(this.output.length);
    const merged = this.choose(previous, current);
    if (merged && merged.isMalformed) raiseMismatch("an ap state does not have one generation");
    return merged;
  }

  /** A result beats a waiting state. Otherwise the previous state wins. */
  private choose(previous: State | null, current: State | null): State | null {
    if (!previous || (current && previous.isWaiting && !current.isWaiting)) {
      this.winner = current ? Input.Current : Input.None;
      return current;
    }
    this.winner = Input.Previous;
    if (!current || current.isWaiting || (previous.kind == current.kind && previous.text.equals(current.text))) {
      return previous;
    }
    raiseMismatch("the previous and the incoming data have different results for one instruction");
    return null;
  }
}

export function areOfKind(previous: State | null, current: State | null, kind: Kind): bool {
  return (!previous || previous.kind == kind) && (!current || current.kind == kind);
}

export function wrongKind(expected: string): State | null {
  raise(Code.TraceMismatch, "the data does not fit the script: expected the state of a {}", Text.of(expected));
  return null;
}

/** Always false. */
export function raiseMismatch(problem: string): bool {
  raise(Code.TraceMismatch, "the data does not fit the script: {}", Text.of(problem));
  return false;
}
