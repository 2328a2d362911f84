export const HOUR: u64 = 3600;
export const DAY: u64 = 24 * HOUR;

/** A whole number from the module's `envs`, or `fallback` if it is not set. */
export function configured(name: string, fallback: u64): u64 {
  return process.env.has(name) ? u64.parse(process.env.get(name)) : fallback;
}
