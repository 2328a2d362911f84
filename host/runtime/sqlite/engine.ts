// A private instance of SQLite, from node-sqlite3-wasm.
//
// The package keeps one instance for a whole thread, and a query that is stopped midway would leave that one damaged
// for every service. So its script runs once for each database here, and is handed a file system that knows only that
// database. We use its C interface: the JavaScript one cuts text at a NUL and binds 1.0 as an integer.
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { compileFunction } from "node:vm";

/** For sorting, temporary tables and values being built, in one database. */
export const MAX_ENGINE_MEMORY = 128 * 2 ** 20;

/** The name under which an engine knows its file. */
export const DATABASE_NAME = "/database";

const PAGE_SIZE = 65536;

type Pointer = number;

export interface SqliteApi {
  _malloc(size: number): Pointer;
  _free(block: Pointer): void;
  _sqlite3_open_v2(name: Pointer, out: Pointer, flags: number, vfs: Pointer): number;
  _sqlite3_close_v2(database: Pointer): number;
  _sqlite3_exec(database: Pointer, sql: Pointer, callback: Pointer, context: Pointer, error: Pointer): number;
  _sqlite3_errmsg(database: Pointer): Pointer;
  _sqlite3_get_autocommit(database: Pointer): number;
  _sqlite3_changes(database: Pointer): number;
  _sqlite3_last_insert_rowid(database: Pointer): bigint;
  _sqlite3_prepare_v2(database: Pointer, sql: Pointer, size: number, out: Pointer, tail: Pointer): number;
  _sqlite3_step(statement: Pointer): number;
  _sqlite3_reset(statement: Pointer): number;
  _sqlite3_finalize(statement: Pointer): number;
  _sqlite3_clear_bindings(statement: Pointer): number;
  _sqlite3_bind_null(statement: Pointer, position: number): number;
  _sqlite3_bind_int64(statement: Pointer, position: number, value: bigint): number;
  _sqlite3_bind_double(statement: Pointer, position: number, value: number): number;
  _sqlite3_bind_text(statement: Pointer, position: number, data: Pointer, size: number, free: Pointer): number;
  _sqlite3_bind_blob(statement: Pointer, position: number, data: Pointer, size: number, free: Pointer): number;
  _sqlite3_column_count(statement: Pointer): number;
  _sqlite3_column_name(statement: Pointer, column: number): Pointer;
  _sqlite3_column_type(statement: Pointer, column: number): number;
  _sqlite3_column_int64(statement: Pointer, column: number): bigint;
  _sqlite3_column_double(statement: Pointer, column: number): number;
  _sqlite3_column_blob(statement: Pointer, column: number): Pointer;
  _sqlite3_column_bytes(statement: Pointer, column: number): number;
}

const require = createRequire(import.meta.url);
const scriptFile = require.resolve("node-sqlite3-wasm");
let script: ReturnType<typeof compileFunction> | undefined;

export class Engine {
  readonly api = {} as SqliteApi;
  private memory!: WebAssembly.Memory;
  private view = Buffer.alloc(0);
  private readonly descriptors = new Set<number>();

  constructor(private readonly file: string) {
    script ??= compileFunction(fs.readFileSync(scriptFile, "utf8"), ["Module", "require", "__dirname", "WebAssembly"]);
    const files = this.fileSystem();
    const adopt = (instance: WebAssembly.Instance): void => this.adoptMemory(instance);
    class Instance extends WebAssembly.Instance {
      constructor(module: WebAssembly.Module, imports: WebAssembly.Imports) {
        super(module, imports);
        adopt(this);
      }
    }
    const load = (name: string): unknown => (/^(node:)?fs$/.test(name) ? files : require(name));
    script(this.api, load, dirname(scriptFile), Object.create(WebAssembly, { Instance: { value: Instance } }));
  }

  /** Good until the next call into SQLite, which may grow the memory. */
  get heap(): Buffer {
    if (this.view.length === 0) this.view = Buffer.from(this.memory.buffer);
    return this.view;
  }

  /** The bytes at `pointer` up to their NUL. */
  textAt(pointer: Pointer): Buffer {
    return this.heap.subarray(pointer, this.heap.indexOf(0, pointer));
  }

  /** Lets go of the files with no further write, as a crash would. The engine must not be used again. */
  discard(): void {
    for (const descriptor of this.descriptors) fs.closeSync(descriptor);
    this.descriptors.clear();
  }

  private adoptMemory({ exports }: WebAssembly.Instance): void {
    const memory = Object.values(exports).find((each) => each instanceof WebAssembly.Memory) as WebAssembly.Memory;
    const grow = memory.grow.bind(memory);
    // SQLite takes a refusal as "out of memory", and fails just that statement.
    memory.grow = (pages) => {
      if (memory.buffer.byteLength + pages * PAGE_SIZE > MAX_ENGINE_MEMORY) throw new RangeError("over the limit");
      return grow(pages);
    };
    this.memory = memory;
  }

  private fileSystem(): object {
    const real = (path: string): string => {
      if (basename(path) === "") return dirname(this.file);
      const [, suffix] = /^database(|-wal|-journal)$/.exec(basename(path)) ?? [];
      if (suffix === undefined) throw new Error(`${path} is no part of the database`);
      return this.file + suffix;
    };
    return {
      ...fs,
      accessSync: (path: string, mode: number) => fs.accessSync(real(path), mode),
      unlinkSync: (path: string) => fs.unlinkSync(real(path)),
      openSync: (path: string, flags: number) => {
        const descriptor = fs.openSync(real(path), flags, 0o600);
        this.descriptors.add(descriptor);
        return descriptor;
      },
      closeSync: (descriptor: number) => {
        if (this.descriptors.delete(descriptor)) fs.closeSync(descriptor);
      },
      // The package locks with a directory, which a crash leaves behind for ever. See owner-lock.ts for our lock.
      mkdirSync: () => {},
      rmdirSync: () => {},
    };
  }
}
