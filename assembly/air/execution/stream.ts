import { spend } from "../base/budget";
import { State } from "../data/state";
import { Input } from "../trace/merger";
import { Value } from "./value";

@final
export class Generation {
  readonly values: Value[] = [];
  /** Of each value's state in the output trace. */
  readonly positions: i32[] = [];

  constructor(readonly index: u32) {}
}

/** The generations that came from one input, or the new ones. */
@final
class Generations {
  /** In order. Indexes come from the data and can be anything, so empty generations take no room. */
  readonly filled: Generation[] = [];
  /** Of all generations, the empty ones too. */
  count: u64 = 0;

  at(index: u32): Generation {
    const filled = this.filled;
    let place = 0;
    for (let end = filled.length; place < end; ) {
      const middle = (place + end) >> 1;
      if (filled[middle].index < index) place = middle + 1;
      else end = middle;
    }
    if (place < filled.length && filled[place].index == index) return filled[place];
    const generation = new Generation(index);
    spend((filled.push(generation) - place) >> 3);
    filled.copyWithin(place + 1, place);
    filled[place] = generation;
    this.count = max(this.count, <u64>index + 1);
    return generation;
  }

  dropLastIfEmpty(): void {
    const filled = this.filled;
    if (this.count > (filled.length ? <u64>filled[filled.length - 1].index + 1 : 0)) this.count--;
  }
}

/** The values of a stream, or the pairs of a map. */
@final
export class Stream {
  size: i32 = 0;
  /** One for each `Input`, in the order of the stream. */
  readonly lists: StaticArray<Generations> = [new Generations(), new Generations(), new Generations()];

  /** A value that neither input had joins the last new generation. */
  add(value: Value, position: i32, input: Input, index: u32): void {
    const list = this.lists[input];
    const generation = list.at(input == Input.None ? <u32>max(list.count, 1) - 1 : index);
    generation.values.push(value);
    generation.positions.push(position);
    this.size++;
  }

  generations(): Generation[] {
    return this.lists[Input.Previous].filled
      .concat(this.lists[Input.Current].filled)
      .concat(this.lists[Input.None].filled);
  }

  values(): Value[] {
    const nested = this.generations().map<Value[]>((generation: Generation) => generation.values);
    return nested.flat();
  }

  /** Numbers the generations from 0, and writes the numbers into the states of the values. */
  renumber(trace: State[]): void {
    const generations = this.generations();
    for (let number = 0; number < generations.length; number++) {
      const positions = generations[number].positions;
      for (let index = 0; index < positions.length; index++) {
        const state = trace[positions[index]];
        if (state.number != number) trace[positions[index]] = new State(state.kind, state.text, number);
      }
    }
  }
}

/** The first `size` values of a generation: those that it had when a fold collected it. */
@final
export class Batch {
  constructor(
    readonly generation: Generation,
    readonly size: i32,
  ) {}
}

/** Hands a fold the generations of a stream, and after each pass those that the pass has added. */
@final
export class StreamCursor {
  /**
   * The number of generations that each list had. As in AquaVM, this counts the empty ones while skipping does not, so
   * a fold can miss generations.
   */
  private readonly seen: StaticArray<u64> = new StaticArray<u64>(3);
  private isFirstPass: bool = true;

  collect(stream: Stream): Batch[] {
    const batches: Batch[] = [];
    const added = stream.lists[Input.None];
    if (!this.isFirstPass) added.dropLastIfEmpty();
    for (let input = 0; input < stream.lists.length; input++) {
      const filled = stream.lists[input].filled;
      for (let index = this.seen[input]; index < <u64>filled.length; index++) {
        batches.push(new Batch(filled[<i32>index], filled[<i32>index].values.length));
      }
      this.seen[input] = stream.lists[input].count;
    }
    if (!this.isFirstPass || batches.length > 0) added.count++;
    this.isFirstPass = false;
    return batches;
  }
}
