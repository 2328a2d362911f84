import { EMPTY_TEXT, Text } from "../base/text";
import { Writer } from "../base/writer";
import { fromBase58, toBase58 } from "./base58";

/** In particle data, a key or a signature starts with the byte 0, for Ed25519. */
export const KEY_SIZE = 1 + 32;
export const SIGNATURE_SIZE = 1 + 64;

/** The id of a peer is base58 of this and its key. */
const PREFIX = "\x00\x24\x08\x01\x12\x20";
const PEER_ID_LENGTH = 52;

// An instance serves one peer.
let knownId: Text = EMPTY_TEXT;
let knownKey: Text | null = null;

export function peerIdOf(key: Text): Text {
  return toBase58(new Writer(PREFIX.length + KEY_SIZE).ascii(PREFIX).text(key.slice(1)).finish());
}

/** Null unless `id` is that of an Ed25519 key. */
export function keyOf(id: Text): Text | null {
  if (id.equals(knownId)) return knownKey;
  if (id.length != PEER_ID_LENGTH) return null;
  const key = fromBase58(id, KEY_SIZE);
  store<u8>(key.start, 0);
  if (!peerIdOf(key).equals(id)) return null;
  knownId = id.detached();
  knownKey = key;
  return key;
}
