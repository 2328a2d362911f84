// Whether a key or an entry is well formed and signed by whom it names.
import { asText, Fault, sizeFault, textFault } from "../../../common/assembly/fault";
import { isInFuture, MAX_ID_BYTES, MAX_NAME_BYTES, payloadFault } from "../../../common/assembly/limits";
import { isSignedBy, peerIdFault } from "../../../common/assembly/peer-id";
import { Entry, Key, RecordMetadata } from "../model";
import { key_digest, key_id, metadata_digest, permit_digest, record_digest, tombstone_digest } from "./digests";

/** For a challenge and for a solution. */
const MAX_CHALLENGE_BYTES = 1024;

export function isClosed(key: Key): bool {
  return key.challenge_type === "permit";
}

export function key_fault(key: Key, now: u64): string {
  return asText(isInFuture(key.timestamp_created, now) ? "Key can't be registered in the future" : keyFault(key));
}

export function keyFault(key: Key): Fault {
  const fault =
    textFault("label", key.label, MAX_NAME_BYTES) ||
    sizeFault("challenge", key.challenge.length, MAX_CHALLENGE_BYTES) ||
    textFault("challenge_type", key.challenge_type, MAX_ID_BYTES) ||
    peerIdFault(key.owner_peer_id);
  if (fault) return fault;
  const id = key_id(key.label, key.owner_peer_id);
  if (key.id === id && isSignedBy(key.owner_peer_id, key_digest(key), key.signature)) return null;
  return `Invalid signature for key_id ${id}, label ${key.label} and peer_id ${key.owner_peer_id}`;
}

export function metadata_fault(metadata: RecordMetadata): string {
  return asText(metadataFault(metadata));
}

export function entryFault(entry: Entry): Fault {
  const record = entry.record;
  const metadata = record.metadata;
  if (entry.withdrawn) {
    const fault = shapeFault(metadata);
    if (fault || isSignedBy(metadata.issued_by, tombstone_digest(metadata), metadata.issuer_signature)) return fault;
    return forgery("tombstone", metadata);
  }
  const fault = metadataFault(metadata);
  if (fault || isSignedBy(metadata.peer_id, record_digest(metadata, record.timestamp_created), record.signature)) {
    return fault;
  }
  return forgery("record", metadata);
}

export function futureFault(entry: Entry, now: u64): Fault {
  if (isInFuture(entry.record.metadata.timestamp_issued, now)) {
    return `${entry.withdrawn ? "Tombstone" : "Record metadata"} can't be issued in the future`;
  }
  return isInFuture(entry.record.timestamp_created, now) ? "Record can't be registered in the future" : null;
}

/** A closed resource takes entries from its owner, and from those whose solution is the owner's permit. */
export function permitFault(key: Key, entry: Entry): Fault {
  const issuer = entry.record.metadata.issued_by;
  if (!isClosed(key) || issuer === key.owner_peer_id) return null;
  const permit = entry.record.metadata.solution;
  if (isSignedBy(key.owner_peer_id, permit_digest(key.id, key.challenge, issuer), permit)) return null;
  return `Resource ${key.id} is closed, and ${issuer} shows no valid permit from its owner`;
}

export function unpermitted(key: Key, entries: Entry[]): Entry[] {
  const found: Entry[] = [];
  for (let index = 0; index < entries.length; index++) if (permitFault(key, entries[index])) found.push(entries[index]);
  return found;
}

function metadataFault(metadata: RecordMetadata): Fault {
  const fault = shapeFault(metadata);
  if (fault || isSignedBy(metadata.issued_by, metadata_digest(metadata), metadata.issuer_signature)) return fault;
  return forgery("record metadata", metadata);
}

function shapeFault(metadata: RecordMetadata): Fault {
  return (
    textFault("key_id", metadata.key_id, MAX_ID_BYTES) ||
    sizeFault("solution", metadata.solution.length, MAX_CHALLENGE_BYTES) ||
    payloadFault(metadata.value, metadata.relay_id, metadata.service_id) ||
    peerIdFault(metadata.issued_by) ||
    peerIdFault(metadata.peer_id)
  );
}

function forgery(kind: string, metadata: RecordMetadata): string {
  return `Invalid ${kind} signature for key_id ${metadata.key_id}, issued by ${metadata.issued_by}`;
}
