import type { Provider } from "./link.js";
import type { Signature } from "./types.js";

/** What a platform offers. Keys and signatures are the raw 32 and 64 bytes. */
export interface CryptoPrimitives {
  sha256(bytes: Uint8Array): Uint8Array;
  /** Ed25519. False, never an error, for a key or signature of the wrong form. */
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean;
}

const signature = (name: string, parameters: string[], result: "bytes" | "bool"): Signature => ({
  name,
  parameters: parameters.map((parameter) => ({ name: parameter, type: { kind: "bytes" } })),
  result: { kind: result },
});

const FOR_EVERYONE = [
  signature("sha256", ["bytes"], "bytes"),
  signature("ed25519_verify", ["public_key", "message", "signature"], "bool"),
];
const SIGN_AS_PEER = signature("sign_as_peer", ["message"], "bytes");

/** The host's module `crypto`. Only the interpreter is given `sign`, and even it never sees the key. */
export function cryptoModule(primitives: CryptoPrimitives, sign?: (message: Uint8Array) => Uint8Array): Provider {
  const functions: Record<string, unknown> = {
    sha256: primitives.sha256,
    ed25519_verify: primitives.verify,
    sign_as_peer: sign,
  };
  return {
    exports: sign ? [...FOR_EVERYONE, SIGN_AS_PEER] : FOR_EVERYONE,
    plainFunction: (name) => (args) =>
      (functions[name] as (...args: unknown[]) => unknown).apply(primitives, [...args]),
  };
}
