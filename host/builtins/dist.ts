import { z } from "zod";
import type { Handlers } from "../particle/call.js";
import { builtin } from "./builtin.js";
import { type ModuleConfig, moduleConfig } from "./module-config.js";
import type { Permissions } from "./permissions.js";
import { shapeOf } from "./schema.js";
import { bytes, text } from "./shapes.js";

export interface Blueprint {
  readonly id: string;
  readonly name: string;
  /** Module hashes in load order; the last is the facade's. */
  readonly dependencies: readonly string[];
}

export interface ModuleListing {
  readonly name: string;
  readonly hash: string;
  readonly config: ModuleConfig;
}

/** A node's modules and blueprints, each named by its content. */
export interface Distribution {
  addModule(wasm: Uint8Array, config: ModuleConfig): Promise<string>;
  modules(): ModuleListing[];
  moduleInterface(hash: string): object;
  addBlueprint(name: string, dependencies: readonly string[]): Promise<string>;
  blueprint(id: string): Blueprint;
  blueprints(): Blueprint[];
}

export const MAX_BLUEPRINT_MODULES = 32;

/** The exact text whose hash is a blueprint's id. */
export function blueprintText(name: string, dependencies: readonly string[]): string {
  return JSON.stringify({ dependencies: dependencies.map((hash) => ({ "/": hash })), name });
}

const blueprintName = z.string().min(1).max(256);
const hash = z.union([z.string(), z.object({ "/": z.string() }).transform((link) => link["/"])]);
const dependencies = z.array(hash).min(1).max(MAX_BLUEPRINT_MODULES);

const blueprint = z.preprocess(
  (value, context) => {
    try {
      return typeof value === "string" ? JSON.parse(value) : value;
    } catch {
      context.addIssue("expected the JSON text that make_blueprint gives");
      return z.NEVER;
    }
  },
  z.object({ name: blueprintName, dependencies }),
);

/** aqua-lib declares bytes here, and every client sends base64. */
const wasm = (value: unknown): Uint8Array => (typeof value === "string" ? Buffer.from(value, "base64") : bytes(value));

export function distBuiltin(distribution: Distribution, permissions: Permissions): Handlers {
  return {
    default_module_config: builtin({ name: text }, ({ name }) => ({ name })),
    add_module: builtin({ wasm, config: shapeOf(moduleConfig) }, ({ wasm, config }, call) => {
      permissions.requireDeployer(call);
      return distribution.addModule(wasm, config);
    }),
    list_modules: builtin({}, () => distribution.modules()),
    get_module_interface: builtin({ hash: shapeOf(hash) }, ({ hash }) => distribution.moduleInterface(hash)),
    make_blueprint: builtin({ name: shapeOf(blueprintName), dependencies: shapeOf(dependencies) }, (args) =>
      blueprintText(args.name, args.dependencies),
    ),
    add_blueprint: builtin({ blueprint: shapeOf(blueprint) }, ({ blueprint }, call) => {
      permissions.requireDeployer(call);
      return distribution.addBlueprint(blueprint.name, blueprint.dependencies);
    }),
    get_blueprint: builtin({ id: text }, ({ id }) => distribution.blueprint(id)),
    list_blueprints: builtin({}, () => distribution.blueprints()),
  };
}
