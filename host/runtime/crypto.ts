import { createPrivateKey, createPublicKey, hash, type KeyObject, sign, verify } from "node:crypto";
import type { CryptoPrimitives } from "../abi/crypto-module.js";

/** What PKCS #8 puts before the seed of an Ed25519 key. */
const PRIVATE_KEY_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");
const MAX_KNOWN_KEYS = 4096;

/** Importing a key costs a good part of a verification, and the same peers sign again and again. */
const knownKeys = new Map<string, KeyObject>();

export const nodeCrypto: CryptoPrimitives = {
  sha256: (bytes) => hash("sha256", bytes, "buffer"),
  verify: (publicKey, message, signature) =>
    publicKey.length === 32 && signature.length === 64 && verify(null, message, importPublicKey(publicKey), signature),
};

export function nodeSigner(seed: Uint8Array): (message: Uint8Array) => Uint8Array {
  const key = importSeed(seed);
  return (message) => new Uint8Array(sign(null, message, key));
}

export function publicKeyOfSeed(seed: Uint8Array): Uint8Array {
  return new Uint8Array(Buffer.from(importSeed(seed).export({ format: "jwk" }).x as string, "base64url"));
}

function importSeed(seed: Uint8Array): KeyObject {
  if (seed.length !== 32) throw new RangeError(`an Ed25519 seed has 32 bytes, not ${seed.length}`);
  return createPrivateKey({ key: Buffer.concat([PRIVATE_KEY_PREFIX, seed]), format: "der", type: "pkcs8" });
}

function importPublicKey(bytes: Uint8Array): KeyObject {
  const x = Buffer.from(bytes).toString("base64url");
  let key = knownKeys.get(x);
  if (!key) {
    if (knownKeys.size >= MAX_KNOWN_KEYS) knownKeys.clear();
    key = createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" });
    knownKeys.set(x, key);
  }
  return key;
}
