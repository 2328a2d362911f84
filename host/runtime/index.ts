import { bareWasi } from "../abi/bare-wasi.js";
import type { CallParameters } from "../abi/call-parameters.js";
import { cryptoModule } from "../abi/crypto-module.js";
import { TrapError } from "../abi/errors.js";
import { compileModule, instantiateModule, type ModuleInstance, type Provider } from "../abi/module.js";
import { readServiceDefinition } from "./config.js";
import { nodeCrypto } from "./crypto.js";
import type { ModuleLog, Service, ServiceDefinition, ServiceOptions } from "./definition.js";
import { ServiceDatabase } from "./sqlite/index.js";

export { readServiceDefinition } from "./config.js";

const LEVELS = ["error", "warn", "info", "debug", "trace"] as const;

export async function loadService(configPath: string, options?: ServiceOptions): Promise<Service> {
  return startService(await readServiceDefinition(configPath), options);
}

export async function startService(definition: ServiceDefinition, options: ServiceOptions = {}): Promise<Service> {
  const { onLog = ({ module, level, message }: ModuleLog) => console.error(`[${module}] ${level}: ${message}`) } =
    options;
  const compiled = await Promise.all(definition.modules.map(({ name, wasm }) => compileModule(name, wasm)));
  let current: CallParameters = {};

  const sqlite = new ServiceDatabase({ file: definition.databaseFile, quota: definition.databaseQuota });

  function instantiate(): ModuleInstance[] {
    const modules: Record<string, Provider> = { crypto: cryptoModule(nodeCrypto) };
    return compiled.map((module, index) => {
      const instance = instantiateModule(module, {
        modules: definition.modules[index]?.sqlite ? { ...modules, sqlite } : modules,
        wasi: (context) => bareWasi(context, definition.modules[index]?.envs),
        host: {
          callParameters: () => current,
          log: (level, _, message) => onLog({ module: module.name, level: LEVELS[level - 1] ?? "info", message }),
        },
      });
      modules[module.name] = instance;
      return instance;
    });
  }

  let instances = instantiate();
  return {
    modules: compiled.map((module, index) => ({
      name: module.name,
      role: index === compiled.length - 1 ? "facade" : "pure",
      interface: module.interface,
    })),
    async call(fn, args, parameters = {}) {
      current = parameters;
      try {
        const result = instances.at(-1)?.call(fn, args);
        sqlite.finishCall();
        return result;
      } catch (error) {
        sqlite.abandonCall();
        if (error instanceof TrapError) instances = instantiate();
        throw error;
      }
    },
    memory: async () => Object.fromEntries(instances.map(({ name, memoryBytes }) => [name, memoryBytes])),
    async close() {
      instances = [];
      sqlite.close();
    },
  };
}
