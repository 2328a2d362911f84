// The minimal runtime knows nothing of the stack, so it may only collect while no guest code runs.

/** Garbage that may pile up beyond twice the live objects. It spreads the cost of a collection over many calls. */
const SLACK: usize = 512 * 1024;

let threshold: usize = SLACK;

/** `__managedBytes` is the build's alias for the runtime's own count. */
export function collectIfDue(): void {
  if (__managedBytes < threshold) return;
  __collect();
  threshold = 2 * __managedBytes + SLACK;
}
