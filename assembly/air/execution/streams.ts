import { spend } from "../base/budget";
import { Code, raise } from "../base/failure";
import { decimal } from "../base/writer";
import { State } from "../data/state";
import { Instruction, Operand } from "../syntax/tree";
import { Input, Merger } from "../trace/merger";
import { Stream } from "./stream";
import { Value } from "./value";

const MAX_STREAM_SIZE = 65_535;

/** A stream, with the part of the script in which its name means it. */
@final
class Scoped {
  readonly stream: Stream = new Stream();

  constructor(
    readonly start: i32,
    readonly end: i32,
    readonly outer: Scoped | null,
  ) {}
}

/** The streams and maps. Unlike a scalar, a stream is found by the place in the script where it is named. */
@final
export class Streams {
  /** The latest of each name. */
  private readonly live: StaticArray<Scoped | null>;

  constructor(
    variableCount: i32,
    private readonly merger: Merger,
  ) {
    this.live = new StaticArray<Scoped | null>(variableCount);
  }

  find(operand: Operand): Stream | null {
    let scoped = this.live[operand.variable!.slot];
    while (scoped) {
      if (scoped.start < operand.position && operand.position < scoped.end) return scoped.stream;
      scoped = scoped.outer;
      spend(4);
    }
    return null;
  }

  /** Adds a value, and writes its state. The state that was merged last, if any, says in which generation. */
  append(operand: Operand, value: Value, state: State, merged: State | null): bool {
    let stream = this.find(operand);
    if (!stream) {
      // As in AquaVM, making the global stream forgets those of any `new` that is running.
      const global = new Scoped(0, i32.MAX_VALUE, null);
      this.live[operand.variable!.slot] = global;
      stream = global.stream;
    }
    if (stream.size == MAX_STREAM_SIZE) {
      raise(Code.StreamTooLong, "'{}' would have more than {} values", operand.name, decimal(MAX_STREAM_SIZE));
      return false;
    }
    const position = this.merger.output.push(state) - 1;
    stream.add(value, position, merged ? this.merger.winner : Input.None, merged ? merged.number : 0);
    return true;
  }

  enterNew(instruction: Instruction): void {
    const slot = instruction.output!.variable!.slot;
    this.live[slot] = new Scoped(instruction.start, instruction.end, this.live[slot]);
  }

  leaveNew(instruction: Instruction): void {
    this.close(instruction.output!.variable!.slot);
  }

  endRun(): void {
    for (let slot = 0; slot < this.live.length; slot++) this.close(slot);
  }

  private close(slot: i32): void {
    const scoped = this.live[slot];
    if (!scoped) return;
    if (scoped.stream.size > 0) scoped.stream.renumber(this.merger.output);
    this.live[slot] = scoped.outer;
  }
}

/** What a new stream value has in its state until its stream is renumbered. */
export const NO_GENERATION: u32 = 0xcafebabe;
