// What the three modules hand to each other. Key, RecordMetadata, Record and Tombstone are the published types.

/** A resource. */
export class Key {
  id: string = "";
  label: string = "";
  owner_peer_id: string = "";
  timestamp_created: u64 = 0;
  challenge: Uint8Array = new Uint8Array(0);
  challenge_type: string = "";
  signature: Uint8Array = new Uint8Array(0);
}

/** What the issuer signs. */
export class RecordMetadata {
  key_id: string = "";
  issued_by: string = "";
  peer_id: string = "";
  timestamp_issued: u64 = 0;
  solution: Uint8Array = new Uint8Array(0);
  value: string = "";
  relay_id: string[] = [];
  service_id: string[] = [];
  issuer_signature: Uint8Array = new Uint8Array(0);
}

/** Signed by the provider, `metadata.peer_id`, which renews it by signing it again with a later time. */
export class Record {
  metadata: RecordMetadata = new RecordMetadata();
  timestamp_created: u64 = 0;
  signature: Uint8Array = new Uint8Array(0);
}

export class Tombstone {
  key_id: string = "";
  issued_by: string = "";
  peer_id: string = "";
  timestamp_issued: u64 = 0;
  solution: Uint8Array = new Uint8Array(0);
  issuer_signature: Uint8Array = new Uint8Array(0);
}

/** What a slot (resource, issuer, provider) holds: a record, or a tombstone in the fields that the two share. */
export class Entry {
  record: Record = new Record();
  withdrawn: bool = false;
  weight: u32 = 0;
}

export class Resource {
  key: Key = new Key();
  accessed_at: u64 = 0;
}

/** A resource as one node knows it. */
export class Copy extends Resource {
  records: Record[] = [];
  tombstones: Tombstone[] = [];
}

/** What has expired: anything dated at or before its cutoff. */
export class Horizon {
  now: u64 = 0;
  host_id: string = "";
  /** For records, and for resources without any. */
  records: u64 = 0;
  /** For tombstones of records that their issuer provided itself. */
  tombstones: u64 = 0;
  /** For this node's own records, which it may still renew after they have lapsed. */
  renewals: u64 = 0;
  /** For the other tombstones, which must outlast the chance that a provider missed them and renews. */
  delegated_tombstones: u64 = 0;
}

export class Quota {
  /** For one resource. The node's own records have as many places again. */
  records: u32 = 0;
  /** How many more records naming this node it takes from issuers of no weight, over all resources. */
  own_room: u32 = 0;
}

/** How to change the entries of one resource. */
export class Plan {
  /** If not empty, an entry was forged or malformed, and nothing is to change. */
  error: string = "";
  /** Why sound entries were left out. */
  refusals: string[] = [];
  writes: Entry[] = [];
  removals: Entry[] = [];
}

export class Counts {
  keys: u64 = 0;
  records: u64 = 0;
  tombstones: u64 = 0;
}
