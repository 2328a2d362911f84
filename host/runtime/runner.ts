import type { Service } from "./definition.js";
import { UnavailableError } from "./errors.js";

/** Runs a planned service, on this thread or on another. */
export type Runner = Omit<Service, "modules">;

export function closedError(service: string): Error {
  return new UnavailableError(`service ${service} is closed`);
}
