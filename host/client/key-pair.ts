import { base58btc } from "multiformats/bases/base58";
import { type Identity, KEY_BYTES, publicKeyOf } from "../particle/identity.js";
import { identityOf, primitives } from "./platform.js";

/** An Ed25519 key. Its methods are asynchronous where those of the Fluence SDKs are. */
export class KeyPair {
  readonly #identity: Identity;

  private constructor(seed: Uint8Array) {
    this.#identity = identityOf(seed);
  }

  static async fromEd25519SK(seed: Uint8Array): Promise<KeyPair> {
    if (!(seed instanceof Uint8Array) || seed.length !== KEY_BYTES) {
      const given = seed instanceof Uint8Array ? `${seed.length} bytes` : `a value of type ${typeof seed}`;
      throw new TypeError(`an Ed25519 secret key is a Uint8Array of ${KEY_BYTES} bytes, not ${given}`);
    }
    return new KeyPair(Uint8Array.from(seed));
  }

  static async randomEd25519(): Promise<KeyPair> {
    return new KeyPair(crypto.getRandomValues(new Uint8Array(KEY_BYTES)));
  }

  getPeerId(): string {
    return this.#identity.peerId;
  }

  /** The 32-byte seed, which `fromEd25519SK` takes back. */
  toEd25519PrivateKey(): Uint8Array {
    return Uint8Array.from(this.#identity.seed);
  }

  async signBytes(data: Uint8Array): Promise<Uint8Array> {
    return this.#identity.sign(data);
  }

  async verify(data: Uint8Array, signature: Uint8Array): Promise<boolean> {
    return primitives.verify(publicKeyOf(this.getPeerId()) as Uint8Array, data, signature);
  }
}

export async function fromBase58Sk(secretKey: string): Promise<KeyPair> {
  return KeyPair.fromEd25519SK(base58btc.baseDecode(secretKey));
}

export async function fromBase64Sk(secretKey: string): Promise<KeyPair> {
  return KeyPair.fromEd25519SK(Uint8Array.from(atob(secretKey), (character) => character.charCodeAt(0)));
}
