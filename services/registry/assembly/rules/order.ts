// Which of two versions wins, and which of two records ranks higher. Both orders are total, so that replicas agree
// whatever the order in which they hear. A comparison is positive if its first argument wins.
import { slotOf } from "../entries";
import { Entry, Horizon, Key } from "../model";
import { isClosed } from "./validity";

export function key_supersedes(key: Key, other: Key): bool {
  const order =
    compare(key.timestamp_created, other.timestamp_created) ||
    compare(isClosed(key), isClosed(other)) ||
    compareBytes(key.signature, other.signature);
  return order > 0;
}

/** For two entries of one slot. */
export function compareVersions(a: Entry, b: Entry): i32 {
  return (
    compare(a.record.metadata.timestamp_issued, b.record.metadata.timestamp_issued) ||
    compare(a.withdrawn, b.withdrawn) ||
    compare(a.record.timestamp_created, b.record.timestamp_created) ||
    compareBytes(a.record.metadata.issuer_signature, b.record.metadata.issuer_signature) ||
    compareBytes(a.record.signature, b.record.signature)
  );
}

/** For the records of one resource: the heavier, then the newer. */
export function compareRanks(a: Entry, b: Entry): i32 {
  return compare(a.weight, b.weight) || compareVersions(a, b) || compare(slotOf(a), slotOf(b));
}

export function isExpired(entry: Entry, horizon: Horizon): bool {
  const metadata = entry.record.metadata;
  if (!entry.withdrawn) return entry.record.timestamp_created <= horizon.records;
  const cutoff = metadata.issued_by === metadata.peer_id ? horizon.tombstones : horizon.delegated_tombstones;
  return metadata.timestamp_issued <= cutoff;
}

/** Those that have not expired, the highest rank first. */
export function live_entries(entries: Entry[], horizon: Horizon): Entry[] {
  const live: Entry[] = [];
  for (let index = 0; index < entries.length; index++)
    if (!isExpired(entries[index], horizon)) live.push(entries[index]);
  return live.sort((a, b) => compareRanks(b, a));
}

function compare<T>(a: T, b: T): i32 {
  return i32(a > b) - i32(a < b);
}

function compareBytes(a: Uint8Array, b: Uint8Array): i32 {
  return compare(a.length, b.length) || memory.compare(a.dataStart, b.dataStart, a.length);
}
