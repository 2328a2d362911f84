import { recover } from "../../base/failure";
import { Instruction } from "../../syntax/tree";
import { FoldMerger } from "../../trace/fold";
import { StreamIterator } from "../iterator";
import { Frame, Run } from "../run";
import { Batch, Stream, StreamCursor } from "../stream";
import { iterate } from "./fold";

/** Runs each generation as a fold of its own, and goes on for as long as that adds generations. */
export function foldStream(run: Run, instruction: Instruction): Instruction | null {
  const stream = run.streams.find(instruction.inputs[0]);
  if (!stream) {
    run.isComplete = false;
    return null;
  }
  const merger = new FoldMerger(run.merger);
  if (!merger.enter()) return null;
  return new StreamFoldFrame(instruction, stream, merger).advance(run);
}

@final
class StreamFoldFrame extends Frame {
  private readonly cursor: StreamCursor = new StreamCursor();
  /** What is left of this pass, in reverse. */
  private batches: Batch[] = [];
  private anyIsComplete: bool = false;

  constructor(
    private readonly fold: Instruction,
    private readonly stream: Stream,
    private readonly merger: FoldMerger,
  ) {
    super();
  }

  resume(run: Run): Instruction | null {
    // A catchable failure ends only its own generation.
    recover();
    this.merger.endGeneration();
    if (run.isComplete) this.anyIsComplete = true;
    return this.advance(run);
  }

  advance(run: Run): Instruction | null {
    if (this.batches.length == 0) {
      const named = run.streams.find(this.fold.inputs[0]);
      this.batches = this.cursor.collect(named ? named : this.stream).reverse();
    }
    if (this.batches.length == 0) {
      this.merger.leave();
      run.isComplete = this.anyIsComplete;
      return null;
    }
    const iterator = new StreamIterator(this.fold, this.batches.pop(), this.merger);
    run.frames.push(this);
    return iterator.startIteration() ? iterate(run, iterator) : null;
  }
}
