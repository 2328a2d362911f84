import { blueprintText } from "../builtins/dist.js";
import type { ModuleConfig } from "../builtins/module-config.js";
import type { ScriptRunner } from "../particle/script-runner.js";
import type { ModuleDefinition, ServiceDefinition } from "../runtime/definition.js";

export interface DeployOptions {
  /** A name for the service on its node. It moves from a service that had it before. */
  readonly alias?: string;
  /** For each step, in milliseconds. Default 60,000: a node compiles what it is given. */
  readonly ttl?: number;
  readonly onProgress?: (step: string) => void;
}

export interface Deployment {
  readonly serviceId: string;
  readonly blueprintId: string;
}

const DEPLOY_TTL_MS = 60_000;

/** Uploads a service's modules and blueprint through the builtins of a node, and creates it there. */
export async function deployService(
  node: Pick<ScriptRunner, "call">,
  { name, modules }: ServiceDefinition,
  { alias, ttl = DEPLOY_TTL_MS, onProgress }: DeployOptions = {},
): Promise<Deployment> {
  const call = async (service: string, fn: string, ...args: unknown[]): Promise<string> =>
    (await node.call(service, fn, args, { ttl })) as string;

  const hashes: string[] = [];
  for (const module of modules) {
    const hash = await call("dist", "add_module", Buffer.from(module.wasm).toString("base64"), uploadedConfig(module));
    onProgress?.(`uploaded module ${module.name} (${module.wasm.length} bytes) as ${hash}`);
    hashes.push(hash);
  }
  const blueprintId = await call("dist", "add_blueprint", blueprintText(name, hashes));
  onProgress?.(`added blueprint ${name} as ${blueprintId}`);
  const serviceId = await call("srv", "create", blueprintId, { modules: modules.map(uploadedConfig) });
  try {
    if (alias !== undefined) await call("srv", "add_alias", alias, serviceId);
  } catch (error) {
    // Nobody would learn the id of this service, so it must not stay.
    await call("srv", "remove", serviceId);
    throw error;
  }
  onProgress?.(`created service ${serviceId}${alias === undefined ? "" : ` as "${alias}"`}`);
  return { serviceId, blueprintId };
}

/** Paths on this machine mean nothing to the node and are none of its business, so only their names travel. */
function uploadedConfig(module: ModuleDefinition): ModuleConfig {
  const namesOf = (table: object = {}): Record<string, string> =>
    Object.fromEntries(Object.keys(table).map((name) => [name, name]));
  return {
    name: module.name,
    role: module.role,
    logger_enabled: module.loggerEnabled,
    logging_mask: module.loggingMask,
    wasi: { envs: module.envs, mapped_dirs: namesOf(module.mappedDirs) },
    mounted_binaries: namesOf(module.mountedBinaries),
    sqlite: module.sqlite,
  };
}
