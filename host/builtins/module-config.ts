import { z } from "zod";

/** Aqua passes an option as an array of at most one. */
function option<Value>(schema: z.ZodType<Value>): z.ZodOptional<z.ZodType<Value | undefined>> {
  const wrapped = z
    .array(schema)
    .max(1)
    .transform(([value]) => value);
  return z.union([wrapped, schema, z.null().transform(() => undefined)]).optional();
}

export const printableName = z.string().regex(/^[^\p{C}]{1,128}$/u, "expected 1 to 128 printable characters");

/** Aqua has no maps, so it passes a table as pairs. */
const table = z.union([
  z.record(z.string(), z.string()),
  z.array(z.tuple([z.string(), z.string()])).transform((pairs): Record<string, string> => Object.fromEntries(pairs)),
]);

/** How an uploaded module asks to be run. Its paths and binaries are wishes: the node decides what they mean. */
export const moduleConfig = z.object({
  name: printableName,
  role: option(z.enum(["facade", "pure", "effector"])),
  logger_enabled: option(z.boolean()),
  logging_mask: option(z.int()),
  wasi: option(z.object({ envs: option(table), mapped_dirs: option(table) })),
  mounted_binaries: option(table),
  sqlite: option(z.boolean()),
});

export type ModuleConfig = z.output<typeof moduleConfig>;

/** What a service is created with, beyond its blueprint. */
export const serviceSettings = z.object({
  /** One for each module of the blueprint. Default: those that the modules were last uploaded with. */
  modules: z.array(moduleConfig).optional(),
});

export type ServiceSettings = z.output<typeof serviceSettings>;
