import { base58btc } from "multiformats/bases/base58";

/** A peer's Ed25519 key. Keys and signatures are the raw 32 and 64 bytes. */
export interface Identity {
  readonly peerId: string;
  readonly seed: Uint8Array;
  sign(message: Uint8Array): Uint8Array;
}

export const KEY_BYTES = 32;
export const SIGNATURE_BYTES = 64;

/** An identity multihash of 36 bytes, which hold a protobuf of key type 1 and the key. */
const PEER_ID_PREFIX = [0x00, 0x24, 0x08, 0x01, 0x12, 0x20];
const PEER_ID_PATTERN = /^12D3KooW[1-9A-HJ-NP-Za-km-z]{44}$/;

export function peerIdOf(publicKey: Uint8Array): string {
  return base58btc.baseEncode(Uint8Array.of(...PEER_ID_PREFIX, ...publicKey));
}

/** The key that is inlined in a peer id, or undefined if the text is not the id of an Ed25519 key. */
export function publicKeyOf(peerId: string): Uint8Array | undefined {
  if (!PEER_ID_PATTERN.test(peerId)) return undefined;
  const bytes = base58btc.baseDecode(peerId);
  return PEER_ID_PREFIX.every((byte, index) => bytes[index] === byte) ? bytes.slice(PEER_ID_PREFIX.length) : undefined;
}
