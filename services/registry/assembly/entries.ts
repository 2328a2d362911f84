// Converts between entries and the published records and tombstones.
import { Copy, Entry, Record, Resource, Tombstone } from "./model";

export function recordEntry(record: Record): Entry {
  return { record };
}

export function tombstoneEntry(tombstone: Tombstone): Entry {
  const record: Record = {
    metadata: {
      key_id: tombstone.key_id,
      issued_by: tombstone.issued_by,
      peer_id: tombstone.peer_id,
      timestamp_issued: tombstone.timestamp_issued,
      solution: tombstone.solution,
      issuer_signature: tombstone.issuer_signature,
    },
    timestamp_created: tombstone.timestamp_issued,
  };
  return { record, withdrawn: true };
}

export function tombstoneOf(entry: Entry): Tombstone {
  const metadata = entry.record.metadata;
  return {
    key_id: metadata.key_id,
    issued_by: metadata.issued_by,
    peer_id: metadata.peer_id,
    timestamp_issued: metadata.timestamp_issued,
    solution: metadata.solution,
    issuer_signature: metadata.issuer_signature,
  };
}

export function recordEntries(records: Record[]): Entry[] {
  return records.map<Entry>((record) => recordEntry(record));
}

export function tombstoneEntries(tombstones: Tombstone[]): Entry[] {
  return tombstones.map<Entry>((tombstone) => tombstoneEntry(tombstone));
}

export function recordsIn(entries: Entry[]): Record[] {
  return entries.filter((entry) => !entry.withdrawn).map<Record>((entry) => entry.record);
}

export function tombstonesIn(entries: Entry[]): Tombstone[] {
  return entries.filter((entry) => entry.withdrawn).map<Tombstone>((entry) => tombstoneOf(entry));
}

export function entriesIn(copy: Copy): Entry[] {
  return recordEntries(copy.records).concat(tombstoneEntries(copy.tombstones));
}

export function copyOf(resource: Resource, entries: Entry[]): Copy {
  return {
    key: resource.key,
    accessed_at: resource.accessed_at,
    records: recordsIn(entries),
    tombstones: tombstonesIn(entries),
  };
}

export function slotOf(entry: Entry): string {
  const metadata = entry.record.metadata;
  return `${metadata.key_id} ${metadata.issued_by} ${metadata.peer_id}`;
}
