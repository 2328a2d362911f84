import { Kind, Lore, State } from "../data/state";
import { FoldInput, Windows } from "./fold-input";
import { areOfKind, Merger, raiseMismatch, wrongKind } from "./merger";

const enum Stage {
  Before,
  AtNext,
  After,
  Done,
}

/** Writes the lore of one iteration. Each mark moves it one stage on, even if a script makes them out of order. */
@final
class Iteration {
  stage: i32 = Stage.Before;

  constructor(
    readonly lore: Lore,
    readonly previous: Windows | null,
    readonly current: Windows | null,
  ) {}

  endBefore(position: u32): void {
    this.lore.beforeLength = position - this.lore.beforeStart;
    this.stage++;
  }

  startAfter(position: u32): void {
    this.lore.afterStart = position;
    this.lore.afterLength = 0;
    this.stage++;
  }

  endAfter(position: u32): void {
    this.lore.afterLength = position - this.lore.afterStart;
    this.stage++;
  }

  finish(position: u32): void {
    if (this.stage == Stage.Before) this.endBefore(position);
    if (this.stage == Stage.AtNext) this.startAfter(position);
    if (this.stage == Stage.After) this.endAfter(position);
  }
}

/** Merges the states of one fold over a stream or map. */
@final
export class FoldMerger {
  private readonly lore: Lore[] = [];
  private readonly previous: FoldInput;
  private readonly current: FoldInput;
  /** Those of the generation that is being run. */
  private readonly iterations: Iteration[] = [];
  /** How many of them have not been stepped back out of. */
  private depth: i32 = 0;
  private hasTurned: bool = false;

  constructor(private readonly merger: Merger) {
    this.previous = new FoldInput(merger.previous);
    this.current = new FoldInput(merger.current);
  }

  enter(): bool {
    const previous = this.merger.previous.next();
    const current = this.merger.current.next();
    if (!areOfKind(previous, current, Kind.Fold)) return wrongKind("fold") != null;
    const state = new State(Kind.Fold);
    state.lore = this.lore;
    this.merger.output.push(state);
    return this.previous.open(previous ? previous.lore : null) && this.current.open(current ? current.lore : null);
  }

  startIteration(valuePosition: i32): bool {
    const lore = new Lore(valuePosition);
    lore.beforeStart = this.position;
    const iteration = new Iteration(lore, this.previous.take(valuePosition), this.current.take(valuePosition));
    this.lore.push(lore);
    this.iterations.push(iteration);
    this.depth++;
    return this.previous.enterBefore(iteration.previous) && this.current.enterBefore(iteration.current);
  }

  reachNext(): void {
    this.iterations[this.depth - 1].endBefore(this.position);
  }

  /** A `next` has found no further value, or the iteration nested in it has ended. */
  turn(): bool {
    let iteration = this.iterations[this.depth - 1];
    if (this.hasTurned) {
      if (this.depth == 1) return raiseMismatch("`next` ran twice in one iteration over a stream");
      iteration.endAfter(this.position);
      iteration = this.iterations[--this.depth - 1];
    } else if (iteration.stage == Stage.Before) {
      iteration.endBefore(this.position);
    }
    this.hasTurned = true;
    iteration.startAfter(this.position);
    return this.previous.enterAfter(iteration.previous) && this.current.enterAfter(iteration.current);
  }

  endGeneration(): void {
    while (this.iterations.length > 0) this.iterations.pop().finish(this.position);
    this.depth = 0;
    this.hasTurned = false;
  }

  leave(): void {
    this.previous.leave();
    this.current.leave();
  }

  private get position(): u32 {
    return this.merger.output.length;
  }
}
