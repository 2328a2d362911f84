// Reading, writing, seeking and listing, in each of which @wasmer/wasi loses its place.
import { fstatSync, lstatSync, readvSync, type Stats, writevSync } from "node:fs";
import { join } from "node:path";
import type { Guest } from "../../abi/guest.js";
import { ERRNO, Refusal } from "./errno.js";
import type { HostFiles } from "./host-files.js";

/** An entry in the library's table of descriptors. The last two fields are ours. */
export interface OpenFile {
  readonly real: number;
  readonly path: string;
  /** The guest path of a mapped directory. */
  readonly fakePath?: string;
  readonly rights: { readonly base: bigint };
  offset?: bigint;
  appends?: boolean;
  listing?: string[];
}

const RIGHT = { read: 1n << 1n, write: 1n << 6n, list: 1n << 14n };
const MAX_IO_VECTORS = 1024;
const MAX_OFFSET = BigInt(Number.MAX_SAFE_INTEGER);
/** | next cookie: u64 | inode: u64 | name's length: u32 | type: u8 | padding | */
const ENTRY_HEADER_BYTES = 24;

export class OpenFiles {
  constructor(
    private readonly guest: Guest,
    private readonly table: ReadonlyMap<number, OpenFile>,
    private readonly files: HostFiles,
  ) {}

  get(descriptor: number, right = 0n): OpenFile {
    const file = this.table.get(descriptor);
    if (!file || (file.rights.base & right) !== right) throw new Refusal(ERRNO.badDescriptor);
    return file;
  }

  /** Without an `offset`, it reads at the descriptor's own and moves that. So does `write`. */
  read(offset: bigint | undefined, descriptor: number, vectors: number, count: number, resultAt: number): number {
    const file = this.get(descriptor, RIGHT.read);
    const start = position(offset ?? file.offset ?? 0n);
    const buffers = this.#buffers(vectors, count);
    const size = buffers.length > 0 ? readvSync(file.real, buffers, start) : 0;
    if (offset === undefined) file.offset = BigInt(start + size);
    return this.#putSize(resultAt, size);
  }

  write(offset: bigint | undefined, descriptor: number, vectors: number, count: number, resultAt: number): number {
    const file = this.get(descriptor, RIGHT.write);
    const start = file.appends ? fstatSync(file.real).size : position(offset ?? file.offset ?? 0n);
    const buffers = this.#buffers(vectors, count);
    this.files.reserve(
      file.real,
      buffers.reduce((end, { length }) => end + length, start),
    );
    const size = writevSync(file.real, buffers, start);
    if (offset === undefined) file.offset = BigInt(start + size);
    return this.#putSize(resultAt, size);
  }

  seek(descriptor: number, distance: bigint, whence: number, resultAt: number): number {
    const file = this.get(descriptor);
    const origin = whence === 2 ? BigInt(fstatSync(file.real).size) : [0n, file.offset ?? 0n][whence];
    if (origin === undefined) return ERRNO.invalid;
    file.offset = BigInt(position(origin + distance));
    this.guest.view.setBigUint64(this.guest.check(resultAt, 8), file.offset, true);
    return ERRNO.success;
  }

  /** Goes on from the listing that began at cookie 0, so that removing entries meanwhile skips none. */
  list(descriptor: number, at: number, capacity: number, cookie: bigint, resultAt: number): number {
    const file = this.get(descriptor, RIGHT.list);
    if (cookie === 0n || !file.listing) file.listing = this.files.list(file.path);
    const out = this.guest.slice(at, capacity);
    let size = 0;
    for (let index = position(cookie); index < file.listing.length && size < out.length; index++) {
      const name = file.listing[index] as string;
      const stats = lstatSync(join(file.path, name), { throwIfNoEntry: false });
      if (!stats) continue;
      const entry = Buffer.concat([Buffer.alloc(ENTRY_HEADER_BYTES), Buffer.from(name)]);
      entry.writeBigUInt64LE(BigInt(index + 1), 0);
      entry.writeBigUInt64LE(BigInt.asUintN(64, BigInt(stats.ino)), 8);
      entry.writeUInt32LE(entry.length - ENTRY_HEADER_BYTES, 16);
      entry.writeUInt8(fileType(stats), 20);
      // An entry that is cut short tells the module to ask again.
      size += entry.copy(out, size);
    }
    return this.#putSize(resultAt, size);
  }

  #buffers(vectors: number, count: number): Uint8Array[] {
    if (count >>> 0 > MAX_IO_VECTORS) throw new Refusal(ERRNO.invalid);
    const { guest } = this;
    const start = guest.check(vectors, 8 * count);
    const field = (offset: number): number => guest.view.getUint32(start + offset, true);
    return Array.from({ length: count }, (_, index) => guest.slice(field(8 * index), field(8 * index + 4)));
  }

  #putSize(at: number, size: number): number {
    this.guest.view.setUint32(this.guest.check(at, 4), size, true);
    return ERRNO.success;
  }
}

function position(offset: bigint): number {
  if (offset < 0n || offset > MAX_OFFSET) throw new Refusal(ERRNO.invalid);
  return Number(offset);
}

function fileType(stats: Stats): number {
  return stats.isDirectory() ? 3 : stats.isFile() ? 4 : stats.isSymbolicLink() ? 7 : 0;
}
