import { asText, Fault, textFault } from "../../../common/assembly/fault";
import { isInFuture, MAX_NAME_BYTES } from "../../../common/assembly/limits";
import { peerIdFault } from "../../../common/assembly/peer-id";
import { Key } from "../model";

export function key_fault(key: Key, now: u64): string {
  if (isInFuture(key.timestamp_created, now)) return "Key can't be registered in the future";
  const ownerFault: Fault = key.peer_id.length ? peerIdFault(key.peer_id) : null;
  return asText(textFault("key", key.key, MAX_NAME_BYTES) || ownerFault);
}

/** What a topic becomes on hearing of a copy. The first owner stays, and a copy never unpins. */
export function merge_keys(stored: Key, copy: Key): Key {
  if (stored.peer_id.length === 0 && copy.peer_id.length > 0) return copy;
  if (stored.peer_id !== copy.peer_id || stored.timestamp_created > copy.timestamp_created) return stored;
  copy.pinned = copy.pinned || stored.pinned;
  return copy;
}
