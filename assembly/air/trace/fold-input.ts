import { outOfSteps } from "../base/budget";
import { Lore } from "../data/state";
import { raiseMismatch } from "./merger";
import { Extent, TraceReader } from "./reader";

/** What an iteration may read before its `next` and after it. Each window also covers the iterations nested in it. */
@final
export class Windows {
  beforeLength: u32 = 0;
  afterLength: u32 = 0;

  constructor(readonly lore: Lore) {}
}

/** The lore of a stream fold in one input trace. */
@final
export class FoldInput {
  /** By the position of the value's state, until an iteration takes them. */
  private windows: Map<u32, Windows> | null = null;
  private extent: Extent | null = null;

  constructor(private readonly reader: TraceReader) {}

  open(lore: Lore[] | null): bool {
    let size: u64 = 0;
    for (let index = 0; lore && index < lore.length; index++)
      size += <u64>lore[index].beforeLength + lore[index].afterLength;
    const extent = new Extent(this.reader, size);
    this.extent = extent;
    if (!extent.fits) return raiseMismatch("a fold is larger than what encloses it");
    return !lore || this.measure(lore);
  }

  private measure(lore: Lore[]): bool {
    const states = this.reader.states;
    for (let index = 0; index < lore.length; index++) {
      const position = lore[index].valuePosition;
      if (lore[index].isMalformed) return raiseMismatch("an iteration does not have two ranges");
      if (position >= <u32>states.length || !states[position].hasGeneration) {
        return raiseMismatch("an iteration names a state that is not a stream value");
      }
    }
    const windows = new Map<u32, Windows>();
    this.windows = windows;
    // The iterations of one generation nest in each other: all the parts before `next`, then those after, in reverse.
    for (let first = 0, end = 0; first < lore.length; first = end) {
      const generation = states[lore[first].valuePosition].number;
      let total: u32 = 0;
      for (; end < lore.length && states[lore[end].valuePosition].number == generation; end++) {
        total += lore[end].beforeLength + lore[end].afterLength;
      }
      for (let index = first, after: u32 = 0; index < end; index++) {
        const entry = new Windows(lore[index]);
        entry.beforeLength = total;
        entry.afterLength = after += entry.lore.afterLength;
        total -= entry.lore.beforeLength;
        if (windows.has(entry.lore.valuePosition)) return raiseMismatch("two iterations have one value");
        windows.set(entry.lore.valuePosition, entry);
      }
    }
    return !outOfSteps();
  }

  /** The windows of the iteration over the value that is at `position` in the output. */
  take(position: i32): Windows | null {
    const windows = this.windows;
    const source = this.reader.sourceOf(position);
    if (!windows || source < 0 || !windows.has(source)) return null;
    const found = windows.get(source);
    windows.delete(source);
    return found;
  }

  enterBefore(windows: Windows | null): bool {
    return windows ? this.enter(windows.lore.beforeStart, windows.beforeLength) : this.reader.resize(0);
  }

  enterAfter(windows: Windows | null): bool {
    return windows ? this.enter(windows.lore.afterStart, windows.afterLength) : this.reader.resize(0);
  }

  private enter(start: u32, length: u32): bool {
    return this.reader.moveTo(start, length) || raiseMismatch("an iteration lies beyond the end of the trace");
  }

  leave(): void {
    this.extent!.leave();
  }
}
