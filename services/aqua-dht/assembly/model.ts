// What the three modules hand to each other. Key and Record are the published types.

/** A topic. */
export class Key {
  key: string = "";
  /** The owner. Empty while a node holds only its own subscription to a topic that lives elsewhere. */
  peer_id: string = "";
  timestamp_created: u64 = 0;
  pinned: bool = false;
  weight: u32 = 0;
}

/** A subscription. */
export class Record {
  value: string = "";
  peer_id: string = "";
  set_by: string = "";
  relay_id: string[] = [];
  service_id: string[] = [];
  timestamp_created: u64 = 0;
  weight: u32 = 0;
}

/** What a slot (topic, subscriber, the peer that set it) holds: a subscription, or the memory of its removal. */
export class Entry {
  record: Record = new Record();
  /** Whether the subscriber is a node, by `put_host_value`. */
  hosted: bool = false;
  withdrawn: bool = false;
}

export class Topic {
  key: Key = new Key();
  accessed_at: u64 = 0;
}

/** A topic as one node knows it. */
export class Copy {
  key: Key = new Key();
  entries: Entry[] = [];
}

/** What has expired: anything dated at or before its cutoff. */
export class Horizon {
  now: u64 = 0;
  host_id: string = "";
  /** For the entries of clients, and for topics without subscribers. */
  clients: u64 = 0;
  /** For the entries of nodes, and for pinned topics. */
  nodes: u64 = 0;
}

/** How to change the entries of one topic. */
export class Plan {
  /** If not empty, an entry was malformed, and nothing is to change. */
  error: string = "";
  /** Why sound entries were left out. */
  refusals: string[] = [];
  writes: Entry[] = [];
  removals: Entry[] = [];
}

export class Counts {
  keys: u64 = 0;
  values: u64 = 0;
}
