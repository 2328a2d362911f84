/** A module could not be built. The message names each fault with its file, line and column. */
export class CompileError extends Error {
  override readonly name = "CompileError";
}
