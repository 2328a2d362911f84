// BLAKE3 (O'Connor, Aumasson, Neves and Wilcox-O'Hearn, 2020), unkeyed and with 32 bytes of output.
// Each vector holds one row of the 4 by 4 state.
import { spend } from "../base/budget";

export const DIGEST_SIZE = 32;
const BLOCK_SIZE: usize = 64;
const CHUNK_SIZE: usize = 1024;
const STEPS_PER_BLOCK = 100;

const enum Flag {
  ChunkStart = 1,
  ChunkEnd = 2,
  Parent = 4,
  Root = 8,
}

const IV = memory.data<u32>(
  [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19],
  16,
);
const LAST_BLOCK = memory.data(<i32>BLOCK_SIZE, 16);
/** The chaining values of the subtrees that still wait for a sibling. */
const SUBTREES = memory.data(32 * DIGEST_SIZE, 16);

/** The address of the digest, which the next call overwrites. */
export function blake3(start: usize, size: usize): usize {
  spend(STEPS_PER_BLOCK * (1 + <u64>(size / BLOCK_SIZE)));
  let top = SUBTREES;
  let chunks: u32 = 0;
  for (; size > CHUNK_SIZE; size -= CHUNK_SIZE, start += CHUNK_SIZE) {
    hashChunk(top, start, CHUNK_SIZE, chunks++, 0);
    for (let merges = ctz(chunks); merges > 0; merges--) top = mergeIntoPrevious(top, 0);
    top += DIGEST_SIZE;
  }
  hashChunk(top, start, size, chunks, chunks ? 0 : Flag.Root);
  while (top > SUBTREES) top = mergeIntoPrevious(top, top == SUBTREES + DIGEST_SIZE ? Flag.Root : 0);
  return SUBTREES;
}

function mergeIntoPrevious(right: usize, flags: i32): usize {
  const left = right - DIGEST_SIZE;
  compress(left, IV, left, 0, <i32>BLOCK_SIZE, flags | Flag.Parent);
  return left;
}

function hashChunk(out: usize, start: usize, size: usize, counter: u32, lastFlags: i32): void {
  let chain = IV;
  let flags: i32 = Flag.ChunkStart;
  for (; size > BLOCK_SIZE; size -= BLOCK_SIZE, start += BLOCK_SIZE) {
    compress(out, chain, start, counter, <i32>BLOCK_SIZE, flags);
    chain = out;
    flags = 0;
  }
  for (let offset: usize = 0; offset < BLOCK_SIZE; offset += 16) v128.store(LAST_BLOCK + offset, i32x4.splat(0));
  memory.copy(LAST_BLOCK, start, size);
  compress(out, chain, LAST_BLOCK, counter, <i32>size, flags | lastFlags | Flag.ChunkEnd);
}

function compress(out: usize, chain: usize, block: usize, counter: u32, size: i32, flags: i32): void {
  let a = v128.load(chain);
  let b = v128.load(chain, 16);
  let c = v128.load(IV);
  let d = i32x4(counter, 0, size, flags);
  // The words of the message, in the order in which a round takes them: 0 2 4 6, 1 3 5 7, 8 10 12 14, 9 11 13 15.
  let m0 = i32x4.shuffle(v128.load(block), v128.load(block, 16), 0, 2, 4, 6);
  let m1 = i32x4.shuffle(v128.load(block), v128.load(block, 16), 1, 3, 5, 7);
  let m2 = i32x4.shuffle(v128.load(block, 32), v128.load(block, 48), 0, 2, 4, 6);
  let m3 = i32x4.shuffle(v128.load(block, 32), v128.load(block, 48), 1, 3, 5, 7);

  for (let round = 0; round < 7; round++) {
    a = add(a, m0, b);
    d = mixIn(d, a, 16);
    c = i32x4.add(c, d);
    b = mixIn(b, c, 12);
    a = add(a, m1, b);
    d = mixIn(d, a, 8);
    c = i32x4.add(c, d);
    b = mixIn(b, c, 7);

    // Turn the diagonals into columns, mix those, and turn them back.
    b = i32x4.shuffle(b, b, 1, 2, 3, 0);
    c = i32x4.shuffle(c, c, 2, 3, 0, 1);
    d = i32x4.shuffle(d, d, 3, 0, 1, 2);
    a = add(a, m2, b);
    d = mixIn(d, a, 16);
    c = i32x4.add(c, d);
    b = mixIn(b, c, 12);
    a = add(a, m3, b);
    d = mixIn(d, a, 8);
    c = i32x4.add(c, d);
    b = mixIn(b, c, 7);
    b = i32x4.shuffle(b, b, 3, 0, 1, 2);
    c = i32x4.shuffle(c, c, 2, 3, 0, 1);
    d = i32x4.shuffle(d, d, 1, 2, 3, 0);

    // The next round takes the words 2 3 7 4, 6 10 0 13, 1 12 9 15 and 11 5 14 8 of this one.
    const next0 = i32x4.shuffle(m0, m1, 1, 5, 7, 2);
    const next1 = i32x4.shuffle(i32x4.shuffle(m0, m2, 3, 5, 0, 0), m3, 0, 1, 2, 6);
    const next2 = i32x4.shuffle(i32x4.shuffle(m1, m2, 0, 6, 0, 0), m3, 0, 1, 4, 7);
    m3 = i32x4.shuffle(i32x4.shuffle(m3, m1, 1, 6, 0, 0), m2, 0, 1, 7, 4);
    m0 = next0;
    m1 = next1;
    m2 = next2;
  }
  v128.store(out, v128.xor(a, c));
  v128.store(out, v128.xor(b, d), 16);
}

@inline
function add(first: v128, second: v128, third: v128): v128 {
  return i32x4.add(i32x4.add(first, second), third);
}

/** The exclusive or of two rows, rotated right. */
@inline
function mixIn(row: v128, other: v128, bits: i32): v128 {
  const mixed = v128.xor(row, other);
  if (bits == 16) return i16x8.shuffle(mixed, mixed, 1, 0, 3, 2, 5, 4, 7, 6);
  return v128.or(i32x4.shr_u(mixed, bits), i32x4.shl(mixed, 32 - bits));
}
