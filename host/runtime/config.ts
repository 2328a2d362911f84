import { basename, dirname, resolve } from "node:path";
import { parse } from "smol-toml";
import { z } from "zod";
import { buildModule } from "../build/index.js";
import type { ModuleDefinition, ServiceDefinition } from "./definition.js";
import { readTextFile, readUserFile } from "./text-file.js";

export const MAX_MODULE_BYTES = 32 * 2 ** 20;

export class ConfigError extends Error {
  override readonly name = "ConfigError";
}

const schema = z.object({
  modules_dir: z.string().default("artifacts"),
  module: z
    .array(
      z.object({
        name: z.string(),
        source: z.string().optional(),
        file_name: z.string().optional(),
        sqlite: z.boolean().optional(),
        role: z.enum(["facade", "pure", "effector"]).optional(),
        wasi: z.object({ envs: z.record(z.string(), z.string()).optional() }).optional(),
      }),
    )
    .min(1),
});

/** Reads a Config.toml, and builds those of its modules whose source has changed. */
export async function readServiceDefinition(path: string, { build = true } = {}): Promise<ServiceDefinition> {
  const directory = dirname(resolve(path));
  const parsed = schema.safeParse(parse(await readTextFile(path)));
  if (!parsed.success) throw new ConfigError(`${path}: ${z.prettifyError(parsed.error)}`);
  const modules: ModuleDefinition[] = [];
  for (const { name, source, file_name = `${name}.wasm`, role, wasi, sqlite } of parsed.data.module) {
    const file = resolve(directory, parsed.data.modules_dir, file_name);
    if (source && build) await buildModule({ source: resolve(directory, source), out: file });
    modules.push({ name, role, sqlite, envs: wasi?.envs, wasm: await readUserFile(file, MAX_MODULE_BYTES) });
  }
  return { name: modules.at(-1)?.name ?? basename(directory), modules };
}
