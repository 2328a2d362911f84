// The calls on files and directories. @wasmer/wasi keeps the descriptors and their rights, and serves the calls that it
// gets right. The rest are mended here.
import { createRequire } from "node:module";
import type { WasiCalls } from "../../abi/bare-wasi.js";
import type { Guest } from "../../abi/guest.js";
import type { Reach } from "./confine.js";
import { ERRNO, Refusal } from "./errno.js";
import type { HostFiles } from "./host-files.js";
import { type OpenFile, OpenFiles } from "./open-files.js";

type Call = (...args: (number | bigint)[]) => number;

interface Wasmer {
  readonly FD_MAP: Map<number, OpenFile>;
  readonly wasiImport: Readonly<Record<string, Call>>;
  setMemory(memory: Pick<WebAssembly.Memory, "buffer">): void;
}

const AS_THEY_ARE = `fd_close fd_sync fd_datasync fd_tell fd_fdstat_set_rights fd_filestat_get fd_filestat_set_size
  fd_filestat_set_times`.split(/\s+/);
const ON_ENTRIES = ["path_create_directory", "path_remove_directory", "path_rename", "path_unlink_file"];
const STANDARD_STREAMS = [0, 1, 2];
const FOLLOW_LINKS = 1;
const APPEND = 1;
/** WASI's numbers for the errors that reading, writing and listing can have. */
const SYSTEM_ERRORS: Readonly<Record<string, number>> = {
  EACCES: 2,
  EBADF: 8,
  EDQUOT: 19,
  EFBIG: 22,
  EISDIR: 31,
  ENOENT: 44,
  ENOSPC: 51,
  ENOTDIR: 54,
};
const IO_ERROR = 29;

export function loadWasmer(): new (config: object) => Wasmer {
  return createRequire(import.meta.url)("@wasmer/wasi").WASI;
}

/** `bare` serves the standard streams, which must never be the host's own. */
export function fileCalls(guest: Guest, preopens: object, files: HostFiles, bare: WasiCalls): WasiCalls {
  const bindings = { fs: files.fs, path: files.path, hrtime: process.hrtime.bigint, isTTY: () => false };
  const wasmer = new (loadWasmer())({ preopens, bindings });
  wasmer.setMemory({
    get buffer() {
      return guest.exports.memory.buffer;
    },
  });
  const table = wasmer.FD_MAP;
  for (const descriptor of STANDARD_STREAMS) table.delete(descriptor);
  files.onRevoke = (real) => {
    for (const [descriptor, file] of table) if (file.real === real) table.delete(descriptor);
  };
  const open = new OpenFiles(guest, table, files);
  const library = (name: string, ...args: (number | bigint)[]): number => (wasmer.wasiImport[name] as Call)(...args);
  const reaching = (name: string, reach?: Reach): Call => {
    return (...args) => {
      files.reach = reach ?? (Number(args[1]) & FOLLOW_LINKS ? "target" : "link");
      return library(name, ...args);
    };
  };
  const orStream = (name: string, call: (...args: never[]) => number): Call => {
    return (...args) => ((STANDARD_STREAMS.includes(args[0] as number) ? bare[name] : call) as Call)(...args);
  };

  const calls: WasiCalls = {
    ...Object.fromEntries(AS_THEY_ARE.map((name) => [name, wasmer.wasiImport[name] as Call])),
    ...Object.fromEntries(ON_ENTRIES.map((name) => [name, reaching(name, "entry")])),
    path_readlink: reaching("path_readlink", "link"),
    path_filestat_get: reaching("path_filestat_get"),
    path_filestat_set_times: reaching("path_filestat_set_times"),
    path_open(...args: number[]) {
      const errno = reaching("path_open")(...args);
      if (errno !== ERRNO.success) return errno;
      const [flags = 0, at = 0] = args.slice(-2);
      open.get(guest.view.getUint32(guest.check(at, 4), true)).appends = (flags & APPEND) !== 0;
      return errno;
    },
    // A module that could make links could swap one in between another thread's check of a path and its use.
    path_symlink: () => ERRNO.notPermitted,
    path_link: () => ERRNO.notPermitted,
    fd_read: orStream("fd_read", open.read.bind(open, undefined)),
    fd_write: orStream("fd_write", open.write.bind(open, undefined)),
    fd_pread: (descriptor: number, vectors: number, count: number, offset: bigint, at: number) =>
      open.read(offset, descriptor, vectors, count, at),
    fd_pwrite: (descriptor: number, vectors: number, count: number, offset: bigint, at: number) =>
      open.write(offset, descriptor, vectors, count, at),
    fd_seek: open.seek.bind(open),
    fd_readdir: open.list.bind(open),
    fd_prestat_get: (descriptor: number, at: number) =>
      table.get(descriptor)?.fakePath === undefined ? ERRNO.badDescriptor : library("fd_prestat_get", descriptor, at),
    fd_prestat_dir_name: (descriptor: number, at: number, length: number) =>
      table.get(descriptor)?.fakePath === undefined
        ? ERRNO.badDescriptor
        : library("fd_prestat_dir_name", descriptor, at, length),
    fd_fdstat_get: orStream("fd_fdstat_get", (descriptor: number, at: number) => {
      const errno = library("fd_fdstat_get", descriptor, at);
      if (errno === ERRNO.success && open.get(descriptor).appends) guest.slice(at, 24)[2] = APPEND;
      return errno;
    }),
    // The library takes these two the wrong way round.
    fd_renumber: (from: number, to: number) => (from === to ? ERRNO.success : library("fd_renumber", to, from)),
  };
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, withErrno(call as Call)]));
}

function withErrno(call: Call): Call {
  return (...args) => {
    try {
      return call(...args);
    } catch (error) {
      if (error instanceof Refusal) return error.errno;
      const { code } = error as NodeJS.ErrnoException;
      if (typeof code !== "string") throw error;
      return SYSTEM_ERRORS[code] ?? IO_ERROR;
    }
  };
}
