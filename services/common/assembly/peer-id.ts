import { ed25519_verify } from "skerry/assembly";
import { decodeBase58, encodeBase58 } from "./base58";
import { excerpt, Fault } from "./fault";

// A peer id holds its public key:
//
//   00 length           08 type            12 length     the raw key
//   identity multihash  1 or 2, as below   key follows   32 or 33 bytes
//
// A "tagged key" is the raw key after one byte: 0 for Ed25519, 2 for secp256k1.
const HEADER_BYTES = 6;
const MAX_PEER_ID_LENGTH = 53;
export const SIGNATURE_BYTES = 64;

export const ED25519_TAG: u8 = 0;
const SECP256K1_TAG: u8 = 2;

/** Null if `taggedKey` is of no known type. */
export function peerIdOf(taggedKey: Uint8Array): string | null {
  const length = <u8>(taggedKey.length - 1);
  const isEd25519 = taggedKey.length === 33 && taggedKey[0] === ED25519_TAG;
  if (!isEd25519 && !(taggedKey.length === 34 && taggedKey[0] === SECP256K1_TAG)) return null;
  const header: u8[] = [0x00, length + 4, 0x08, isEd25519 ? 1 : 2, 0x12, length];
  const bytes = new Uint8Array(HEADER_BYTES + length);
  bytes.set(header);
  bytes.set(taggedKey.subarray(1), HEADER_BYTES);
  return encodeBase58(bytes);
}

/** Null if `peerId` holds no key. */
export function taggedKeyOf(peerId: string): Uint8Array | null {
  const bytes = peerId.length <= MAX_PEER_ID_LENGTH ? decodeBase58(peerId) : null;
  if (!bytes || bytes.length < HEADER_BYTES) return null;
  const length = bytes.length - HEADER_BYTES;
  const isEd25519 = bytes[3] === 1 && length === 32;
  if (!isEd25519 && !(bytes[3] === 2 && length === 33)) return null;
  if (bytes[0] !== 0 || bytes[1] !== length + 4 || bytes[2] !== 0x08 || bytes[4] !== 0x12 || bytes[5] !== length) {
    return null;
  }
  return bytes.slice(HEADER_BYTES - 1).fill(isEd25519 ? ED25519_TAG : SECP256K1_TAG, 0, 1);
}

export function peerIdFault(peerId: string): Fault {
  if (taggedKeyOf(peerId)) return null;
  return `public key extraction from peer id failed: "${excerpt(peerId)}" is not a peer id that holds its key`;
}

/** Only Ed25519 peers can sign. */
export function isSignedBy(peerId: string, digest: Uint8Array, signature: Uint8Array): bool {
  const key = taggedKeyOf(peerId);
  if (!key || key[0] !== ED25519_TAG || signature.length !== SIGNATURE_BYTES) return false;
  return ed25519_verify(key.subarray(1), digest, signature);
}
