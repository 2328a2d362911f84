import { getPublicKey, hashes, sign, verify } from "@noble/ed25519";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import type { CryptoPrimitives } from "../../abi/crypto-module.js";
import { type Identity, KEY_BYTES, peerIdOf } from "../../particle/identity.js";

// The interpreter signs and verifies in the middle of a run, so WebCrypto, which is asynchronous, cannot serve it.
hashes.sha512 = sha512;

export const primitives: CryptoPrimitives = {
  sha256,
  verify(publicKey, message, signature) {
    try {
      return verify(signature, message, publicKey, { zip215: false });
    } catch {
      return false;
    }
  },
};

export function identityOf(seed: Uint8Array = crypto.getRandomValues(new Uint8Array(KEY_BYTES))): Identity {
  return { seed, peerId: peerIdOf(getPublicKey(seed)), sign: (message) => sign(message, seed) };
}
