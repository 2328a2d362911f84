import type { CryptoPrimitives } from "../abi/crypto-module.js";
import { type Identity, publicKeyOf, SIGNATURE_BYTES } from "./identity.js";

/** A signed script with its data. The signature covers all but the data, whose parts each peer signs for itself. */
export interface Particle {
  readonly id: string;
  readonly initPeerId: string;
  /** Milliseconds since the epoch. */
  readonly timestamp: number;
  /** Milliseconds. */
  readonly ttl: number;
  readonly script: string;
  readonly signature: Uint8Array;
  readonly data: Uint8Array;
}

export const DEFAULT_TTL_MS = 7000;
/** Every peer on the way keeps a particle's state for this long, so it cannot be left to the sender. */
export const MAX_TTL_MS = 60 * 60 * 1000;

export const NO_DATA: Uint8Array = new Uint8Array();

/** Starts the id of a particle whose hops are reported. In the id it is signed, and passes through any peer. */
const TRACE_MARK = "trace-";

const utf8 = new TextEncoder();

export function checkTtl(ttl: number): void {
  if (!Number.isInteger(ttl) || ttl < 1 || ttl > MAX_TTL_MS) {
    throw new RangeError(`a TTL is a whole number of milliseconds from 1 to ${MAX_TTL_MS}, not ${ttl}`);
  }
}

export function createParticle(identity: Identity, script: string, ttl: number, traced = false): Particle {
  checkTtl(ttl);
  const signed = { id: `${traced ? TRACE_MARK : ""}${randomUuid()}`, timestamp: Date.now(), ttl, script };
  return { ...signed, initPeerId: identity.peerId, signature: identity.sign(signedBytes(signed)), data: NO_DATA };
}

export function isSignedByInitPeer(particle: Particle, primitives: CryptoPrimitives): boolean {
  const key = publicKeyOf(particle.initPeerId);
  if (!key || particle.signature.length !== SIGNATURE_BYTES) return false;
  return primitives.verify(key, signedBytes(particle), particle.signature);
}

export function isTraced({ id }: Particle): boolean {
  return id.startsWith(TRACE_MARK);
}

export function deadlineOf({ timestamp, ttl }: Particle): number {
  return timestamp + ttl;
}

/** Names a particle. Ids are the sender's choice and may collide; signatures cannot. */
export function keyOf({ signature }: Pick<Particle, "signature">): string {
  return String.fromCharCode.apply(null, signature.subarray(0, SIGNATURE_BYTES + 1) as unknown as number[]);
}

/** id ‖ timestamp as u64 ‖ ttl as u32 ‖ script, with text in UTF-8 and numbers little-endian. */
export function signedBytes(particle: Pick<Particle, "id" | "timestamp" | "ttl" | "script">): Uint8Array {
  const id = utf8.encode(particle.id);
  const script = utf8.encode(particle.script);
  const bytes = new Uint8Array(id.length + 12 + script.length);
  const numbers = new DataView(bytes.buffer, id.length);
  bytes.set(id);
  numbers.setBigUint64(0, BigInt(particle.timestamp), true);
  numbers.setUint32(8, particle.ttl, true);
  bytes.set(script, id.length + 12);
  return bytes;
}

/** A page that is served over plain HTTP has no `randomUUID`. */
function randomUuid(): string {
  const digit = (): string => ((crypto.getRandomValues(new Uint8Array(1))[0] as number) & 0xf).toString(16);
  return crypto.randomUUID?.() ?? "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, digit);
}
