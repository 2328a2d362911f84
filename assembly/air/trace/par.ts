import { Kind, State } from "../data/state";
import { areOfKind, Merger, raiseMismatch, wrongKind } from "./merger";
import { Extent, TraceReader } from "./reader";

const ABSENT = new State(Kind.Par);

/** Confines one reader to each side of a par in turn. */
@final
class Sides {
  readonly extent: Extent;
  private readonly rightStart: u32;

  constructor(
    private readonly reader: TraceReader,
    private readonly par: State,
  ) {
    this.extent = new Extent(reader, <u64>par.number + par.rightSize);
    this.rightStart = reader.position + par.number;
  }

  enterLeft(): bool {
    return this.extent.fits && this.reader.resize(this.par.number);
  }

  enterRight(): void {
    // Near the end of a trace this move is refused, and the right side starts where the left one stopped reading.
    this.reader.moveTo(this.rightStart, this.par.number);
    this.reader.resize(this.par.rightSize);
  }
}

/** Merges the states of one par. */
@final
export class ParMerger {
  private readonly state: State = new State(Kind.Par);
  private sideStart: i32 = 0;

  private constructor(
    private readonly output: State[],
    private readonly previous: Sides,
    private readonly current: Sides,
  ) {}

  static enterLeft(merger: Merger): ParMerger | null {
    const previous = merger.previous.next();
    const current = merger.current.next();
    if (!areOfKind(previous, current, Kind.Par)) {
      wrongKind("par");
      return null;
    }
    const par = new ParMerger(
      merger.output,
      new Sides(merger.previous, previous ? previous : ABSENT),
      new Sides(merger.current, current ? current : ABSENT),
    );
    par.sideStart = merger.output.push(par.state);
    if (par.previous.enterLeft() && par.current.enterLeft()) return par;
    raiseMismatch("a par is larger than what encloses it");
    return null;
  }

  enterRight(): void {
    this.state.number = this.output.length - this.sideStart;
    this.sideStart = this.output.length;
    this.previous.enterRight();
    this.current.enterRight();
  }

  leave(): void {
    this.state.rightSize = this.output.length - this.sideStart;
    this.previous.extent.leave();
    this.current.extent.leave();
  }
}
