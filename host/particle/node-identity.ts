import { randomBytes } from "node:crypto";
import { nodeSigner, publicKeyOfSeed } from "../runtime/crypto.js";
import { type Identity, KEY_BYTES, peerIdOf } from "./identity.js";

/** An identity that signs with `node:crypto`. Default: a new one. */
export function identityOf(seed: Uint8Array = new Uint8Array(randomBytes(KEY_BYTES))): Identity {
  return { seed, peerId: peerIdOf(publicKeyOfSeed(seed)), sign: nodeSigner(seed) };
}
