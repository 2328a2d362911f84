// Memory for values on their way in or out. They are all read before the next ones are written, so blocks are cut
// from chunks in a row and freed at once.
//
//   chunk:      | previous chunk: usize | padding | block | block | ...
//   large block: a pinned ArrayBuffer, which bytes and typed arrays take over with no copy

const CHUNK_SIZE: usize = 16384;
const CHUNK_HEADER: usize = 8;
const LARGE_BLOCK: usize = 4096;

// The first chunk is static, so most calls never reach the allocator.
const FIRST_CHUNK: usize = memory.data(<i32>CHUNK_SIZE, 8);

let lastChunk: usize = 0;
let next: usize = FIRST_CHUNK;
let room: usize = CHUNK_SIZE;
/** Pinned blocks, as a list of (block, previous entry) pairs that lives in the chunks. */
let lastPinned: usize = 0;

/** Never runs the collector, so pointers into live objects stay good while a value is laid out. */
export function reserve(size: usize): usize {
  size = (size + 7) & ~7;
  if (size > room) addChunk(max(size, CHUNK_SIZE));
  const block = next;
  next += size;
  room -= size;
  return block;
}

function addChunk(size: usize): void {
  const chunk = heap.alloc(CHUNK_HEADER + size);
  store<usize>(chunk, lastChunk);
  lastChunk = chunk;
  next = chunk + CHUNK_HEADER;
  room = size;
}

export function allocate(size: usize, _elementTag: i32): usize {
  if (size < LARGE_BLOCK) return size ? reserve(size) : 0;
  const block = __pin(__new(size, idof<ArrayBuffer>()));
  const entry = reserve(8);
  store<usize>(entry, block);
  store<usize>(entry, lastPinned, 4);
  lastPinned = entry;
  return block;
}

/** The contents of a block from `allocate`, in a buffer that outlives it. */
export function takeBuffer(block: usize, size: usize): ArrayBuffer {
  if (size >= LARGE_BLOCK) return changetype<ArrayBuffer>(block);
  const buffer = __new(size, idof<ArrayBuffer>());
  memory.copy(buffer, block, size);
  return changetype<ArrayBuffer>(buffer);
}

export function release_objects(): void {
  for (; lastPinned; lastPinned = load<usize>(lastPinned, 4)) __unpin(load<usize>(lastPinned));
  while (lastChunk) {
    const chunk = lastChunk;
    lastChunk = load<usize>(chunk);
    heap.free(chunk);
  }
  next = FIRST_CHUNK;
  room = CHUNK_SIZE;
}
