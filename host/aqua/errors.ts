/** Aqua could not be compiled. The message names each fault with its file and line. */
export class AquaError extends Error {
  override readonly name = "AquaError";
}
