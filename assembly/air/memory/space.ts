// Where objects live, after Blackburn and McKinley's Immix (2008). Small ones are cut in a row from the free lines
// of a block. The collector marks the lines that survivors touch, so garbage costs nothing: the other lines are free.
//
//   block:        | next block: usize | a mark for each line: u8 | line 1 | line 2 | ... | line 127 |
//   large object: | next large object: usize | padding | header | contents |
import { Colour, HEADER_SIZE, headerOf } from "./header";

const LINE_BITS: usize = 8;
const LINES: usize = 128;
const MARKS: usize = 16;
const LARGEST_SMALL_OBJECT: usize = 4096;
const LARGE_PREFIX: usize = 16 + HEADER_SIZE;

/** Each of these holds the address of the first of a list. */
const BLOCKS = memory.data(4, 4);
const LARGE_OBJECTS = memory.data(4, 4);

/** Since the last collection, in bytes. */
export let allocated: usize = 0;

// The run of free lines that is being used up.
let block: usize = BLOCKS;
let nextLine: usize = LINES;
let cursor: usize = 0;
let room: usize = 0;

export function allocate(size: usize, classId: u32): usize {
  if (size > LARGEST_SMALL_OBJECT) return allocateLarge(size, classId);
  const footprint = (HEADER_SIZE + size + 7) & ~7;
  if (footprint > room) findRoom(footprint);
  const object = cursor + HEADER_SIZE;
  cursor += footprint;
  room -= footprint;
  allocated += footprint;
  return initialize(object, object - block, classId, size);
}

@inline
function initialize(object: usize, offset: usize, classId: u32, size: usize): usize {
  const header = headerOf(object);
  header.colour = <u16>Colour.Young;
  header.offset = <u16>offset;
  header.classId = classId;
  header.size = <u32>size;
  return object;
}

function findRoom(footprint: usize): void {
  do {
    if (nextLine == LINES) {
      if (!load<usize>(block)) store<usize>(block, newBlock());
      block = load<usize>(block);
      nextLine = 1;
    }
    while (nextLine < LINES && load<bool>(block + nextLine, MARKS)) nextLine++;
    const firstLine = nextLine;
    while (nextLine < LINES && !load<bool>(block + nextLine, MARKS)) nextLine++;
    cursor = block + (firstLine << LINE_BITS);
    room = (nextLine - firstLine) << LINE_BITS;
  } while (footprint > room);
}

function newBlock(): usize {
  const fresh = heap.alloc(LINES << LINE_BITS);
  memory.fill(fresh, 0, MARKS + LINES);
  return fresh;
}

function allocateLarge(size: usize, classId: u32): usize {
  const start = heap.alloc(LARGE_PREFIX + size);
  store<usize>(start, load<usize>(LARGE_OBJECTS));
  store<usize>(LARGE_OBJECTS, start);
  allocated += LARGE_PREFIX + size;
  return initialize(start + LARGE_PREFIX, 0, classId, size);
}

export function markLines(object: usize): void {
  const header = headerOf(object);
  const offset = <usize>header.offset;
  if (!offset) return;
  const last = (offset + header.size - 1) >> LINE_BITS;
  for (let line = (offset - HEADER_SIZE) >> LINE_BITS; line <= last; line++)
    store<bool>(object - offset + line, true, MARKS);
}

export function clearMarks(): void {
  for (let each = load<usize>(BLOCKS); each; each = load<usize>(each)) memory.fill(each + MARKS, 0, LINES);
}

/** Frees the large objects that do not have the colour `live`, and starts again at the first free line. */
export function sweep(live: Colour): void {
  for (let link = LARGE_OBJECTS; load<usize>(link); ) {
    link = keepOrFree(link, headerOf(load<usize>(link) + LARGE_PREFIX).colour == live);
  }
  block = BLOCKS;
  nextLine = LINES;
  room = 0;
  allocated = 0;
}

/** Lets large objects have their memory. */
export function freeEmptyBlocks(): void {
  for (let link = BLOCKS; load<usize>(link); ) {
    let marks: u64 = 0;
    for (let line: usize = 0; line < LINES; line += 8) marks |= load<u64>(load<usize>(link) + line, MARKS);
    link = keepOrFree(link, marks != 0);
  }
}

/** Deals with the element of a list that `link` points at, and gives the link to the next. */
function keepOrFree(link: usize, keeps: bool): usize {
  const element = load<usize>(link);
  if (keeps) return element;
  store<usize>(link, load<usize>(element));
  heap.free(element);
  return link;
}
