import { slotOf } from "../entries";
import { Entry, Horizon } from "../model";

/** For two entries of one slot: the later wins, and within one second the withdrawal. */
export function supersedes(entry: Entry, other: Entry): bool {
  const time = entry.record.timestamp_created;
  const otherTime = other.record.timestamp_created;
  return time === otherTime ? entry.withdrawn && !other.withdrawn : time > otherTime;
}

/** Positive if `a` is heavier, or as heavy and newer. */
export function compareRanks(a: Entry, b: Entry): i32 {
  const x = a.record;
  const y = b.record;
  if (x.weight !== y.weight) return x.weight > y.weight ? 1 : -1;
  return i32(x.timestamp_created > y.timestamp_created) - i32(x.timestamp_created < y.timestamp_created);
}

export function isExpired(entry: Entry, horizon: Horizon): bool {
  return entry.record.timestamp_created <= (entry.hosted ? horizon.nodes : horizon.clients);
}

/** Those that have not expired, the highest rank first. */
export function live_entries(entries: Entry[], horizon: Horizon): Entry[] {
  const live: Entry[] = [];
  for (let index = 0; index < entries.length; index++)
    if (!isExpired(entries[index], horizon)) live.push(entries[index]);
  return live.sort((a, b) => compareRanks(b, a));
}

/** The winning version of each slot; of equals, the first. */
export function merge_entries(entries: Entry[]): Entry[] {
  const best = new Map<string, Entry>();
  for (let index = 0; index < entries.length; index++) {
    const slot = slotOf(entries[index]);
    if (!best.has(slot) || supersedes(entries[index], best.get(slot))) best.set(slot, entries[index]);
  }
  return best.values();
}
