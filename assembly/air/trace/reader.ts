import { State } from "../data/state";

/**
 * Reads an input trace through a window. A window that would pass the end of the trace is refused, and the reader
 * stays as it was. AquaVM ignores some of these refusals, which decides what is read next, so callers here do too.
 */
@final
export class TraceReader {
  position: u32 = 0;
  /** How many more states the window holds. */
  remaining: u32;
  /** For each position of the output, 1 + the position here of the state that it came from, or 0. */
  private readonly sources: u32[] = [];
  /** The other way round. */
  private readonly uses: StaticArray<u32>;

  constructor(readonly states: State[]) {
    this.remaining = states.length;
    this.uses = new StaticArray<u32>(states.length);
  }

  next(): State | null {
    if (this.remaining == 0 || this.position >= <u32>this.states.length) return null;
    this.remaining--;
    return this.states[this.position++];
  }

  moveTo(position: u32, length: u32): bool {
    if (length != 0 && <u64>position + length > <u64>this.states.length) return false;
    this.position = position;
    this.remaining = length;
    return true;
  }

  resize(length: u32): bool {
    return this.moveTo(this.position, length);
  }

  /** Notes that the state just read is the source of the output's state at `output`. Each has one partner at most. */
  link(output: i32): void {
    const earlierSource = this.sourceOf(output);
    if (earlierSource >= 0) this.uses[earlierSource] = 0;
    const earlierUse = this.uses[this.position - 1];
    if (earlierUse) this.sources[earlierUse - 1] = 0;
    while (this.sources.length <= output) this.sources.push(0);
    this.sources[output] = this.position;
    this.uses[this.position - 1] = output + 1;
  }

  /** -1 if there is none. */
  sourceOf(output: i32): i32 {
    return output < this.sources.length ? this.sources[output] - 1 : -1;
  }
}

/** The part of an input trace that a par or a stream fold covers, and what is left of the window after it. */
@final
export class Extent {
  private readonly end: u32;
  private readonly remaining: u32;
  readonly fits: bool;

  constructor(
    private readonly reader: TraceReader,
    size: u64,
  ) {
    this.fits = size <= reader.remaining && size + reader.position <= u32.MAX_VALUE;
    this.end = reader.position + <u32>size;
    this.remaining = reader.remaining - <u32>size;
  }

  /** Moves the reader past it, however much was read. */
  leave(): void {
    this.reader.moveTo(this.end, this.remaining);
  }
}
