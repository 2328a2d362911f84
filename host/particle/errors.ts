import { z } from "zod";
import type { Particle } from "./particle.js";

/** A peer would not run a particle. */
export class ParticleRefusedError extends Error {
  override readonly name = "ParticleRefusedError";
  constructor(
    readonly reason: "expired" | "signature" | "limit" | "overload",
    detail: string,
  ) {
    super(`the particle was refused: ${detail}`);
  }
}

/** A script does not parse, or uses a variable that it never defines. */
export class ScriptSyntaxError extends Error {
  override readonly name = "ScriptSyntaxError";
}

/** The interpreter ended a run with a return code other than success. */
export class InterpreterError extends Error {
  override readonly name = "InterpreterError";
  constructor(
    readonly code: number,
    detail: string,
  ) {
    super(`the interpreter failed with code ${code}: ${detail}`);
  }
}

/** A particle could not be handed to its next peer. */
export class SendError extends Error {
  override readonly name = "SendError";
  constructor(
    readonly peerId: string,
    detail: string,
    options?: ErrorOptions,
  ) {
    super(`cannot send the particle to ${peerId}: ${detail}`, options);
  }
}

/** A particle's TTL ended before its script did. */
export class ExpirationError extends Error {
  override readonly name = "ExpirationError";
  constructor({ id, ttl }: Particle) {
    super(`particle ${id} got no answer within its TTL of ${ttl} ms; raise the TTL if the script needs longer`);
  }
}

export class PeerStoppedError extends Error {
  override readonly name = "PeerStoppedError";
  constructor() {
    super("the peer has stopped");
  }
}

/** The messages of this class are wire constants: scripts match on them. */
export class ServiceNotFoundError extends Error {
  override readonly name = "ServiceNotFoundError";
  constructor(serviceId: string, functionName: string) {
    super(`Service with id '${serviceId}' not found (function ${functionName})`);
  }
}

const errorObject = z.object({
  error_code: z.number().optional(),
  instruction: z.string().optional(),
  message: z.string(),
  peer_id: z.string().optional(),
});

/** A script failed and said so, by passing `:error:` or `%last_error%` back to its init peer. */
export class ScriptError extends Error {
  override readonly name = "ScriptError";
  readonly code: number | undefined;
  readonly instruction: string | undefined;
  readonly peerId: string | undefined;

  constructor(reported: unknown) {
    const error = errorObject.safeParse(reported).data ?? { message: "the script failed and gave no error object" };
    super(serviceMessage(error.message) ?? error.message);
    this.code = error.error_code;
    this.instruction = error.instruction?.trim();
    this.peerId = error.peer_id;
  }
}

/** What a failing service itself said, out of the sentence that the interpreter puts around it. */
function serviceMessage(message: string): string | undefined {
  const quoted = /^Local service error, ret_code is -?\d+, error message is '(".*")'$/s.exec(message)?.[1];
  try {
    return quoted && (JSON.parse(quoted) as string);
  } catch {
    return undefined;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
