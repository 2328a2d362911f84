import type { Tetraplet } from "../abi/call-parameters.js";
import type { CallParams } from "./aqua/handlers.js";

/** Decides whether a call may go ahead. */
export type SecurityGuard = (params: CallParams) => boolean;

/** Looks at the first argument. One that was put together from several sources passes only if each of them does. */
export function allowTetraplet(predicate: (tetraplet: Tetraplet) => boolean): SecurityGuard {
  return ({ tetraplets }) => {
    const [sources = []] = Object.values(tetraplets);
    return sources.length > 0 && sources.every((tetraplet) => predicate(tetraplet));
  };
}

export function allowServiceFn(serviceId: string, functionName: string): SecurityGuard {
  return allowTetraplet(({ service_id, function_name }) => service_id === serviceId && function_name === functionName);
}

/** The path is a lens such as `.$.user.name`, or "" for a whole result. */
export function allowExactJsonPath(path: string): SecurityGuard {
  return allowTetraplet(({ lens }) => lens === path);
}

export function allowOnlyParticleOriginatedAt(peerId: string): SecurityGuard {
  return ({ initPeerId }) => initPeerId === peerId;
}

export function and(...guards: SecurityGuard[]): SecurityGuard {
  return (params) => guards.every((guard) => guard(params) === true);
}

export function or(...guards: SecurityGuard[]): SecurityGuard {
  return (params) => guards.some((guard) => guard(params) === true);
}
