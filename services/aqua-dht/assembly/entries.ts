import { Entry, Record } from "./model";

export function slotOf(entry: Entry): string {
  return `${entry.record.peer_id} ${entry.record.set_by}`;
}

export function recordsIn(entries: Entry[]): Record[] {
  return entries.filter((entry) => !entry.withdrawn).map<Record>((entry) => entry.record);
}

/** A published record does not say whether it is a node's, but only a node can be subscribed by another peer. */
export function entriesOf(records: Record[]): Entry[] {
  return records.map<Entry>((record) => ({ record, hosted: record.peer_id !== record.set_by }));
}

export function withdrawalOf(entry: Entry, now: u64): Entry {
  const record = entry.record;
  return {
    record: { peer_id: record.peer_id, set_by: record.set_by, timestamp_created: max(now, record.timestamp_created) },
    hosted: entry.hosted,
    withdrawn: true,
  };
}
