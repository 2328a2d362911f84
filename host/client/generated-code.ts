// What generated code imports. The names and the arguments are those that `@fluencelabs/aqua-to-js` emits.
import { type AquaCallOptions, type AquaPeer, callFunction } from "./aqua/call-function.js";
import { type FunctionDefinition, membersOf, type ServiceDefinition } from "./aqua/definitions.js";
import { serve } from "./aqua/serve.js";
import { AquaTypeError, isRecord, refuse } from "./aqua/values.js";
import { Fluence } from "./fluence.js";
import { SIG_DEFINITION, type Sig } from "./sig.js";

/** `args` are an optional peer, the function's arguments, and optional options. */
export async function v5_callFunction(
  args: readonly unknown[],
  definition: FunctionDefinition,
  script: string,
): Promise<unknown> {
  const [peer, rest] = splitPeer(args);
  const hasOptions = rest.length === membersOf(definition.arrow.domain).length + 1;
  const options = (hasOptions ? rest.pop() : undefined) ?? {};
  if (!isRecord(options)) refuse(`${definition.functionName}: what follows the arguments`, "{ ttl }", options);
  return callFunction(peer, { definition, script }, rest, options as AquaCallOptions);
}

/** `args` are an optional peer, an optional service id, and the service. */
export function v5_registerService(args: readonly unknown[], definition: ServiceDefinition): void {
  const [peer, rest] = splitPeer(args);
  const serviceId = typeof rest[0] === "string" ? (rest.shift() as string) : definition.defaultServiceId;
  if (serviceId === undefined) {
    throw new AquaTypeError("this service has no default id in its Aqua; pass one before the service");
  }
  serve(peer, serviceId, definition, rest[0]);
}

/** Serves a further key, as `skerry aqua` would let one register aqua-lib's `Sig`. */
export function registerSig(...args: [...([] | [peer: AquaPeer]), ...([] | [serviceId: string]), service: Sig]): void {
  v5_registerService(args, SIG_DEFINITION);
}

function splitPeer(args: readonly unknown[]): [AquaPeer, unknown[]] {
  // No Aqua value holds a function, so no argument is taken for a peer.
  const isPeer = typeof (args[0] as Partial<AquaPeer> | undefined)?.internals?.services?.dispatch === "function";
  return isPeer ? [args[0] as AquaPeer, args.slice(1)] : [Fluence.getPeer(), [...args]];
}
