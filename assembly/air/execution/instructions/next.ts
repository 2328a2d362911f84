import { Code, failed, raise } from "../../base/failure";
import { Instruction } from "../../syntax/tree";
import { Iterator, StreamIterator } from "../iterator";
import { Frame, Run } from "../run";

export function next(run: Run, instruction: Instruction): Instruction | null {
  const variable = instruction.inputs[0].variable!;
  const iterator = run.iterators[variable.slot];
  if (!iterator) {
    raise(Code.NextOutsideFold, "`next {}` is outside its fold", variable.name);
    return null;
  }
  const overStream = asStreamIterator(iterator);
  if (overStream) overStream.merger.reachNext();
  if (iterator.index + 1 >= iterator.size) return atEnd(run, iterator.fold, overStream);

  iterator.index++;
  if (overStream && !overStream.startIteration()) return null;
  run.scopes.enterNext();
  return run.descend(new NextFrame(iterator), iterator.fold.first);
}

function atEnd(run: Run, fold: Instruction, overStream: StreamIterator | null): Instruction | null {
  if (overStream && !overStream.merger.turn()) return null;
  if (fold.second) {
    run.isComplete = true;
  } else if (overStream && !overStream.hasReachedEnd) {
    // More values may come.
    overStream.hasReachedEnd = true;
    run.isComplete = false;
  }
  return fold.second;
}

@final
class NextFrame extends Frame {
  constructor(private readonly iterator: Iterator) {
    super();
  }

  resume(run: Run): Instruction | null {
    run.scopes.leaveNext();
    // As in AquaVM, a failure leaves the iterator on the item that failed.
    if (failed()) return null;
    this.iterator.index--;
    const overStream = asStreamIterator(this.iterator);
    if (overStream) overStream.merger.turn();
    return null;
  }
}

function asStreamIterator(iterator: Iterator): StreamIterator | null {
  return iterator instanceof StreamIterator ? changetype<StreamIterator>(iterator) : null;
}
