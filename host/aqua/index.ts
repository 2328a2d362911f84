export type { CompiledAqua, CompiledFunction } from "../client/aqua/definitions.js";
export { parseCall } from "./call-expression.js";
export { type CompileOptions, compileAqua } from "./compile.js";
export { AquaError } from "./errors.js";
export { type GenerateOptions, generate, type Target } from "./generate.js";
