import type { AquaPeer } from "./call-function.js";
import { membersOf, type ServiceDefinition } from "./definitions.js";
import { type Handler, typedHandler } from "./handlers.js";
import { AquaTypeError, refuse } from "./values.js";

/** Serves the functions that an Aqua service declares, and no other method of the object. */
export function serve(
  { internals }: AquaPeer,
  serviceId: string,
  definition: ServiceDefinition,
  service: unknown,
): void {
  if (Object(service) !== service) refuse(`service "${serviceId}"`, "an object", service);
  const methods = service as Record<string, Handler>;
  const functions = membersOf(definition.functions);
  const missing = functions.map(([name]) => name).filter((name) => typeof methods[name] !== "function");
  if (missing.length > 0) {
    throw new AquaTypeError(`service "${serviceId}" lacks methods that its Aqua declares: ${missing.join(", ")}`);
  }
  const handlers = functions.map(([name, arrow]) => {
    const method = (methods[name] as Handler).bind(service);
    return [name, typedHandler(`${serviceId}.${name}`, arrow, method, () => internals.engine.peerId)];
  });
  internals.services.extend(serviceId, Object.fromEntries(handlers));
}
