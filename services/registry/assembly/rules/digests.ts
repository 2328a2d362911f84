// What peers sign. Each kind starts with its own name and every field with its length, so no signature fits another
// kind. Nor does one fit a trust or a revocation, whose first byte is never a letter.
import { encodeBase58 } from "../../../common/assembly/base58";
import { Digest, utf8 } from "../../../common/assembly/digest";
import { Key, RecordMetadata } from "../model";

function digestOf(kind: string): Digest {
  return new Digest().raw(utf8(`skerry/registry/${kind}\n`));
}

export function key_id(label: string, owner: string): string {
  return encodeBase58(new Digest().raw(utf8(label)).raw(utf8(owner)).finish());
}

export function key_digest(key: Key): Uint8Array {
  return digestOf("key")
    .text(key.label)
    .text(key.owner_peer_id)
    .number(key.timestamp_created)
    .bytes(key.challenge)
    .text(key.challenge_type)
    .finish();
}

export function metadata_digest(metadata: RecordMetadata): Uint8Array {
  return slotDigest("metadata", metadata)
    .text(metadata.value)
    .texts(metadata.relay_id)
    .texts(metadata.service_id)
    .finish();
}

export function record_digest(metadata: RecordMetadata, created: u64): Uint8Array {
  return digestOf("record").bytes(metadata_digest(metadata)).bytes(metadata.issuer_signature).number(created).finish();
}

export function tombstone_digest(metadata: RecordMetadata): Uint8Array {
  return slotDigest("tombstone", metadata).finish();
}

export function permit_digest(keyId: string, challenge: Uint8Array, holder: string): Uint8Array {
  return digestOf("permit").text(keyId).bytes(challenge).text(holder).finish();
}

function slotDigest(kind: string, metadata: RecordMetadata): Digest {
  return digestOf(kind)
    .text(metadata.key_id)
    .text(metadata.issued_by)
    .text(metadata.peer_id)
    .number(metadata.timestamp_issued)
    .bytes(metadata.solution);
}
