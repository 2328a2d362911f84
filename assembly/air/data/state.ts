import { EMPTY_TEXT, Text } from "../base/text";

export const enum Kind {
  Par,
  Fold,
  Ap,
  CanonSent,
  CanonExecuted,
  /** A call that waits for another peer. */
  CallSent,
  /** A call that waits for its peer's host. */
  CallRequested,
  CallFailed,
  CallScalar,
  CallStream,
  /** The result was not bound, so only its CID is kept. */
  CallUnused,
}

/** Where the states of one iteration of a stream fold are: those before its `next`, and those after it. */
@final
export class Lore {
  beforeStart: u32 = 0;
  beforeLength: u32 = 0;
  afterStart: u32 = 0;
  afterLength: u32 = 0;
  /** It came with some other number of ranges than two. */
  isMalformed: bool = false;

  constructor(
    /** Of the state that made the value of this iteration. */
    readonly valuePosition: u32,
  ) {}
}

/** One entry of a trace. It does not change once a run has ended, so traces may share it. */
@final
export class State {
  /** The call id, the generation of a stream value, or the size of the left side of a par. */
  number: u32 = 0;
  rightSize: u32 = 0;
  lore: Lore[] | null = null;
  /** An ap that came with some other number of generations than one. */
  isMalformed: bool = false;

  constructor(
    readonly kind: Kind,
    /** The CID of a result, or the peer that sent or requested it. */
    readonly text: Text = EMPTY_TEXT,
    number: u32 = 0,
  ) {
    this.number = number;
  }

  get isCall(): bool {
    return this.kind >= Kind.CallSent;
  }

  get isCanon(): bool {
    return this.kind == Kind.CanonSent || this.kind == Kind.CanonExecuted;
  }

  get isWaiting(): bool {
    return this.kind == Kind.CanonSent || this.kind == Kind.CallSent || this.kind == Kind.CallRequested;
  }

  get hasServiceResult(): bool {
    return this.kind >= Kind.CallFailed && this.kind <= Kind.CallStream;
  }

  get hasGeneration(): bool {
    return this.kind == Kind.Ap || this.kind == Kind.CallStream;
  }
}
