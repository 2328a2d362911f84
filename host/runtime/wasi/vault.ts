import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { CallParameters } from "../../abi/call-parameters.js";
import { isWithin } from "./confine.js";
import { ERRNO, Refusal } from "./errno.js";
import type { Storage } from "./storage.js";

const PLAIN_NAME = /^[\w-]{1,255}$/;

/** The directory of all particles' vaults, in which a call reaches only that of its own particle. */
export class Vault {
  constructor(
    readonly root: string,
    private readonly parameters: () => CallParameters,
    private readonly storage: Storage,
  ) {}

  /** Undefined outside a particle's call. */
  get ownName(): string | undefined {
    const { id, token = "" } = this.parameters().particle ?? {};
    return id && PLAIN_NAME.test(`${id}-${token}`) ? `${id}-${token}` : undefined;
  }

  create(): string | undefined {
    const name = this.ownName;
    if (name === undefined) return undefined;
    const directory = join(this.root, name);
    mkdirSync(directory, { recursive: true });
    this.storage.include(directory);
    return directory;
  }

  holds(path: string): boolean {
    return path !== this.root && isWithin(this.root, path);
  }

  /** Throws for a path in another particle's vault. */
  admit(path: string): void {
    if (!this.holds(path)) return;
    const own = this.create();
    if (own === undefined || !isWithin(own, path)) throw new Refusal(ERRNO.notCapable);
  }
}
