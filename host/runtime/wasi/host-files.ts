import * as fs from "node:fs";
import { confine, type Reach } from "./confine.js";
import { ERRNO, Refusal } from "./errno.js";
import { ENTRY_BYTES, type Storage } from "./storage.js";
import type { Vault } from "./vault.js";

/** For one module, its mapped directories included. */
export const MAX_OPEN_FILES = 128;

const { O_CREAT, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = fs.constants;

/** The real files of one module. @wasmer/wasi is no sandbox, so this is all that it gets of `fs` and `path`. */
export class HostFiles {
  /** Set before each call that takes a path. */
  reach: Reach = "entry";
  /** Hears of a descriptor that the host has closed behind the module's back. */
  onRevoke: (descriptor: number) => void = () => undefined;
  /** The path of each open descriptor. */
  readonly #open = new Map<number, string>();

  constructor(
    private readonly storage: Storage,
    private readonly vault: Vault | undefined,
  ) {}

  get descriptors(): number[] {
    return [...this.#open.keys()];
  }

  /** Every path that the library uses comes from its `resolve`, so its own checks have nothing left to find. */
  readonly path = {
    resolve: (base: string, path: string): string =>
      confine(base, path, this.reach, (place) => this.vault?.admit(place)),
    relative: (): string => "",
  };

  /** None of these follows a link: `resolve` has done that where it may be done. */
  readonly fs = {
    constants: fs.constants,
    realpathSync: (path: string): string => path,
    statSync: fs.lstatSync,
    utimesSync: fs.lutimesSync,
    readlinkSync: fs.readlinkSync,
    renameSync: (from: string, to: string): void => this.#rename(from, to),
    rmdirSync: fs.rmdirSync,
    unlinkSync: fs.unlinkSync,
    fstatSync: fs.fstatSync,
    fsyncSync: fs.fsyncSync,
    fdatasyncSync: fs.fdatasyncSync,
    futimesSync: fs.futimesSync,
    mkdirSync: (path: string): void => {
      if (!fs.existsSync(path)) this.storage.charge(ENTRY_BYTES);
      fs.mkdirSync(path);
    },
    ftruncateSync: (descriptor: number, size: number): void => {
      if (size < 0) throw new Refusal(ERRNO.fileTooLarge);
      this.reserve(descriptor, size);
      fs.ftruncateSync(descriptor, size);
    },
    openSync: (path: string, flags = 0): number => this.#openFile(path, flags),
    closeSync: (descriptor: number): void => {
      if (this.#open.delete(descriptor)) fs.closeSync(descriptor);
    },
  };

  /** Charges for what a file grows if it is written up to `end`. */
  reserve(descriptor: number, end: number): void {
    if (!Number.isSafeInteger(end)) throw new Refusal(ERRNO.fileTooLarge);
    if (this.storage.isLimited) this.storage.charge(end - fs.fstatSync(descriptor).size);
  }

  list(directory: string): string[] {
    this.reach = "link";
    const path = this.path.resolve(directory, ".");
    if (path !== this.vault?.root) return fs.readdirSync(path);
    return this.vault.create() === undefined ? [] : [this.vault.ownName as string];
  }

  /** The next call may be another particle's. */
  leaveVault(): void {
    for (const [descriptor, path] of this.#open) {
      if (!this.vault?.holds(path)) continue;
      this.onRevoke(descriptor);
      this.fs.closeSync(descriptor);
    }
  }

  closeAll(): void {
    for (const descriptor of this.#open.keys()) this.fs.closeSync(descriptor);
  }

  #openFile(path: string, flags: number): number {
    if (this.#open.size >= MAX_OPEN_FILES) throw new Refusal(ERRNO.tooManyFiles);
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    // A pipe or a device could block the thread in a way that no timeout ends.
    if (stats && !stats.isFile() && !stats.isDirectory() && !stats.isSymbolicLink())
      throw new Refusal(ERRNO.notCapable);
    if (!stats && flags & O_CREAT) this.storage.charge(ENTRY_BYTES);
    const descriptor = fs.openSync(path, flags | O_NOFOLLOW | O_NONBLOCK);
    this.#open.set(descriptor, path);
    return descriptor;
  }

  #rename(from: string, to: string): void {
    // The node may have put it in the vault, where it was not this service's to pay for.
    if (this.vault?.holds(from) && !this.vault.holds(to)) this.storage.charge(fs.lstatSync(from).size);
    fs.renameSync(from, to);
  }
}
