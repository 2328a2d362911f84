import { Writer } from "../base/writer";
import { Instruction } from "../syntax/tree";
import { FoldMerger } from "../trace/fold";
import { Batch } from "./stream";
import { Value } from "./value";

/** The place of a running fold. */
export abstract class Iterator {
  index: i32 = 0;

  constructor(
    readonly fold: Instruction,
    readonly size: i32,
  ) {}

  abstract current(): Value;
}

/** Over a JSON array. Each item has the array's tetraplet, with its index added to the lens. */
@final
export class ArrayIterator extends Iterator {
  constructor(
    fold: Instruction,
    private readonly array: Value,
  ) {
    super(fold, array.json.items.length);
  }

  current(): Value {
    const array = this.array;
    const lens = new Writer(array.tetraplet.lens.length + 15).text(array.tetraplet.lens);
    lens.ascii(".$.[").unsigned(this.index).ascii("]");
    return new Value(array.json.items[this.index], array.tetraplet.withLens(lens.finish()), array.provenance);
  }
}

@final
export class CanonIterator extends Iterator {
  constructor(
    fold: Instruction,
    private readonly elements: Value[],
  ) {
    super(fold, elements.length);
  }

  current(): Value {
    return this.elements[this.index];
  }
}

/** Over one generation of a stream or map. */
@final
export class StreamIterator extends Iterator {
  hasReachedEnd: bool = false;

  constructor(
    fold: Instruction,
    private readonly batch: Batch,
    readonly merger: FoldMerger,
  ) {
    super(fold, batch.size);
  }

  current(): Value {
    return this.batch.generation.values[this.index];
  }

  startIteration(): bool {
    return this.merger.startIteration(this.batch.generation.positions[this.index]);
  }
}
