// A generational collector, which asconfig.json puts in the place of the standard one. That one took half of the time
// of a run, as it frees each object by itself and marks the caches again and again.
//
// It runs only between calls, so there is no stack to scan. Survivors stay where they are, and stay marked. Most
// collections thus visit only what is new: from the globals, and from marked objects that have been written to.
import { Colour, HEADER_SIZE, headerOf } from "./header";
import { allocate, allocated, clearMarks, freeEmptyBlocks, markLines, sweep } from "./space";

/** A full collection is due once this much has survived, beyond one and a half times what was live at the last one. */
const SLACK: usize = 2 << 20;
/** So is it after a call that allocated this much, to free its blocks. */
const LARGE_CALL: usize = 16 << 20;

@unmanaged
class Pin {
  object: usize = 0;
  next: usize = 0;
}

let live: Colour = Colour.Even;
let queue: usize = 0;
let pins: usize = 0;
let survived: usize = 0;
let threshold: usize = SLACK;

export function collect(): void {
  const isFull = survived > threshold || allocated > LARGE_CALL;
  if (isFull) {
    live = live == Colour.Even ? Colour.Odd : Colour.Even;
    survived = 0;
    clearMarks();
  }
  __visit_globals(0);
  for (let pin = pins; pin; pin = changetype<Pin>(pin).next) visit(changetype<Pin>(pin).object, 0);
  while (queue) {
    const object = queue;
    const header = headerOf(object);
    queue = header.next;
    header.colour = <u16>live;
    survived += HEADER_SIZE + header.size;
    markLines(object);
    __visit_members(object, 0);
  }
  sweep(live);
  if (!isFull) return;
  freeEmptyBlocks();
  threshold = survived + survived / 2 + SLACK;
}

export function visit(object: usize, _cookie: u32): void {
  if (object && headerOf(object).colour != live && headerOf(object).colour != Colour.Queued) enqueue(object);
}

/** The compiler calls this whenever a reference is stored in `parent`. */
@inline
export function link(parent: usize, _child: usize, _expectsMore: bool): void {
  if (headerOf(parent).colour == live) enqueue(parent);
}

function enqueue(object: usize): void {
  headerOf(object).colour = <u16>Colour.Queued;
  headerOf(object).next = queue;
  queue = object;
}

export function reallocate(object: usize, size: usize): usize {
  const moved = allocate(size, headerOf(object).classId);
  memory.copy(moved, object, min(size, <usize>headerOf(object).size));
  return moved;
}

export function pin(object: usize): usize {
  const entry: Pin = { object, next: pins };
  pins = changetype<usize>(entry);
  return object;
}

/** Objects are unpinned in the reverse of the order in which they were pinned. */
export function unpin(object: usize): void {
  const entry = changetype<Pin>(pins);
  assert(entry.object == object);
  pins = entry.next;
  heap.free(changetype<usize>(entry));
}
