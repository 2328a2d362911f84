import { describeInterface } from "../abi/describe.js";
import { compileModule } from "../abi/module.js";
import { type Blueprint, blueprintText, type Distribution, type ModuleListing } from "../builtins/dist.js";
import type { ModuleConfig } from "../builtins/module-config.js";
import { contentId } from "./content-id.js";

export const MAX_MODULE_BYTES = 32 * 2 ** 20;

export class DeploymentError extends Error {
  override readonly name = "DeploymentError";
}

export interface StoredModule {
  readonly wasm: Uint8Array;
  /** The one that it was last uploaded with. */
  readonly config: ModuleConfig;
  readonly description: object;
}

/** A node's modules and blueprints, each named by its content. */
export class ModuleStore implements Distribution {
  readonly #modules = new Map<string, StoredModule>();
  readonly #blueprints = new Map<string, Blueprint>();

  async addModule(wasm: Uint8Array, config: ModuleConfig): Promise<string> {
    if (wasm.length > MAX_MODULE_BYTES) {
      throw new DeploymentError(`module ${config.name} has ${wasm.length} bytes, and the limit is ${MAX_MODULE_BYTES}`);
    }
    const description = describeInterface((await compileModule(config.name, wasm)).interface);
    const hash = await contentId(wasm);
    this.#modules.set(hash, { wasm, config, description });
    return hash;
  }

  module(hash: string): StoredModule {
    const module = this.#modules.get(hash);
    if (!module) throw new DeploymentError(`this node has no module ${hash}; upload it with dist.add_module`);
    return module;
  }

  modules(): ModuleListing[] {
    return [...this.#modules].map(([hash, { config }]) => ({ name: config.name, hash, config }));
  }

  moduleInterface(hash: string): object {
    return this.module(hash).description;
  }

  async addBlueprint(name: string, dependencies: readonly string[]): Promise<string> {
    for (const hash of dependencies) this.module(hash);
    const id = await contentId(Buffer.from(blueprintText(name, dependencies)));
    this.#blueprints.set(id, { id, name, dependencies });
    return id;
  }

  blueprint(id: string): Blueprint {
    const blueprint = this.#blueprints.get(id);
    if (!blueprint) throw new DeploymentError(`this node has no blueprint ${id}; add it with dist.add_blueprint`);
    return blueprint;
  }

  blueprints(): Blueprint[] {
    return [...this.#blueprints.values()];
  }
}
