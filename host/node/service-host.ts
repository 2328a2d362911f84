import { randomUUID } from "node:crypto";
import type { Logger } from "pino";
import type { ModuleConfig, ServiceSettings } from "../builtins/module-config.js";
import type { Deployments, ServiceInfo } from "../builtins/srv.js";
import type { Call } from "../particle/call.js";
import { ServiceNotFoundError } from "../particle/errors.js";
import type { ModuleDefinition, Service } from "../runtime/definition.js";
import { startService } from "../runtime/index.js";
import { DeploymentError, type ModuleStore } from "./module-store.js";

export interface ServiceHostComponents {
  readonly hostId: string;
  readonly store: ModuleStore;
  readonly log: Logger;
  /** Whether the node itself serves this id. */
  isReserved(serviceId: string): boolean;
}

interface Deployed extends ServiceInfo {
  aliases: readonly string[];
  readonly service: Service;
}

/** Creates a node's services from blueprints, and routes calls to them by id or alias. */
export class ServiceHost implements Deployments {
  readonly hostId: string;
  readonly #components: ServiceHostComponents;
  readonly #services = new Map<string, Deployed>();
  readonly #aliases = new Map<string, Deployed>();

  constructor(components: ServiceHostComponents) {
    this.hostId = components.hostId;
    this.#components = components;
  }

  async create(blueprintId: string, ownerId: string, settings: ServiceSettings): Promise<string> {
    const { store, log } = this.#components;
    const { name, dependencies } = store.blueprint(blueprintId);
    const id = randomUUID();
    const modules = dependencies.map((hash, index) => {
      const { wasm, config } = store.module(hash);
      return define(id, wasm, settings.modules?.[index] ?? config);
    });
    const service = await startService(
      { name, modules },
      { onLog: ({ level, module, message }) => log[level]({ service: id, module }, message) },
    );
    this.#services.set(id, { id, blueprintId, ownerId, aliases: [], service });
    log.info({ service: id, blueprint: name, owner: ownerId }, "service created");
    return id;
  }

  async remove(id: string): Promise<void> {
    const deployed = this.#services.get(id);
    this.#services.delete(id);
    for (const alias of deployed?.aliases ?? []) this.#aliases.delete(alias);
    await deployed?.service.close();
  }

  addAlias(alias: string, id: string): void {
    if (this.#components.isReserved(alias) || this.#services.has(alias)) {
      throw new DeploymentError(`"${alias}" cannot be an alias, since it is the id of a service on this node`);
    }
    const previous = this.#aliases.get(alias);
    if (previous) previous.aliases = previous.aliases.filter((other) => other !== alias);
    const deployed = this.#services.get(id) as Deployed;
    deployed.aliases = [...deployed.aliases, alias];
    this.#aliases.set(alias, deployed);
  }

  find(idOrAlias: string): Deployed | undefined {
    return this.#services.get(idOrAlias) ?? this.#aliases.get(idOrAlias);
  }

  list(): ServiceInfo[] {
    return [...this.#services.values()];
  }

  interfaceOf(id: string): object {
    const { store } = this.#components;
    const { dependencies } = store.blueprint((this.#services.get(id) as Deployed).blueprintId);
    return store.moduleInterface(dependencies.at(-1) as string);
  }

  dispatch({ serviceId, functionName, args, particle, tetraplets }: Call): Promise<unknown> {
    const deployed = this.find(serviceId);
    if (!deployed) throw new ServiceNotFoundError(serviceId, functionName);
    const { id, ownerId, service } = deployed;
    return service.call(functionName, args, { particle, tetraplets, ownerId, serviceId: id, hostId: this.hostId });
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#services.keys()].map((id) => this.remove(id)));
  }
}

function define(serviceId: string, wasm: Uint8Array, config: ModuleConfig): ModuleDefinition {
  return {
    name: config.name,
    wasm,
    role: config.role,
    loggerEnabled: config.logger_enabled,
    loggingMask: config.logging_mask,
    envs: { ...config.wasi?.envs, service_id: serviceId },
  };
}
