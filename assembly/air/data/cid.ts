// A CID is `b`, then base32 of: version 1 | codec JSON, 80 04 | hash function | digest size, 20 | digest
import { sha256 } from "skerry/assembly";
import { spend } from "../base/budget";
import { Text } from "../base/text";
import { blake3, DIGEST_SIZE } from "./blake3";

const CID_LENGTH = 61;
const BLAKE3_PREFIX = "bagaaihra";
const SHA256_PREFIX = "bagaaiera";
const STEPS_PER_SHA256 = 5000;

const BASE32 = Text.of("abcdefghijklmnopqrstuvwxyz234567");
const expected = Text.allocate(CID_LENGTH);

export function cidOf(content: Text): Text {
  return encode(Text.allocate(CID_LENGTH), BLAKE3_PREFIX, blake3(content.start, content.length));
}

export function isBlake3(cid: Text): bool {
  return cid.hasAt(0, BLAKE3_PREFIX);
}

export function isBlake3CidOf(cid: Text, content: Text): bool {
  return encode(expected, BLAKE3_PREFIX, blake3(content.start, content.length)).equals(cid);
}

/** The key of a store may also use SHA-256, though no known interpreter writes that. */
export function isCidOf(cid: Text, content: Text): bool {
  if (!cid.hasAt(0, SHA256_PREFIX)) return isBlake3CidOf(cid, content);
  spend(STEPS_PER_SHA256 + <u64>content.length);
  return encode(expected, SHA256_PREFIX, sha256(content.asBytes()).dataStart).equals(cid);
}

/** The five bytes before the digest make exactly the eight characters after the `b`. */
@inline
function encode(cid: Text, prefix: string, digest: usize): Text {
  for (let index = 0; index < prefix.length; index++) store<u8>(cid.start + index, prefix.charCodeAt(index));
  encodeDigest(cid.start + prefix.length, digest);
  return cid;
}

function encodeDigest(out: usize, digest: usize): void {
  const alphabet = BASE32.start;
  for (let offset = 0; offset < DIGEST_SIZE - 2; offset += 5) {
    const group = ((<u64>bswap(load<u32>(digest + offset))) << 8) | load<u8>(digest + offset, 4);
    for (let shift = 35; shift >= 0; shift -= 5) store<u8>(out++, load<u8>(alphabet + (<usize>(group >> shift) & 31)));
  }
  const last = (<u32>bswap(load<u16>(digest, DIGEST_SIZE - 2))) << 4;
  for (let shift = 15; shift >= 0; shift -= 5) store<u8>(out++, load<u8>(alphabet + ((last >> shift) & 31)));
}
