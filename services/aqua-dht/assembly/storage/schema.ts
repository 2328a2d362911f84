import { Store } from "../../../common/assembly/store";

export const store = new Store([
  [
    `CREATE TABLE topics (
       name TEXT PRIMARY KEY, owner TEXT NOT NULL, created INTEGER NOT NULL, pinned INTEGER NOT NULL,
       weight INTEGER NOT NULL, accessed INTEGER NOT NULL, replicated INTEGER NOT NULL DEFAULT 0)`,
    "CREATE INDEX topics_by_owner ON topics (owner)",
    "CREATE INDEX topics_by_replication ON topics (replicated)",
    // The rowid keeps the order of writing, which tells the oldest of those written in one second.
    `CREATE TABLE entries (
       topic TEXT NOT NULL, peer_id TEXT NOT NULL, set_by TEXT NOT NULL, value TEXT NOT NULL, relay_ids TEXT NOT NULL,
       service_ids TEXT NOT NULL, created INTEGER NOT NULL, weight INTEGER NOT NULL, hosted INTEGER NOT NULL,
       withdrawn INTEGER NOT NULL, UNIQUE (topic, peer_id, set_by))`,
    "CREATE INDEX entries_by_age ON entries (hosted, created)",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, configured INTEGER NOT NULL, value INTEGER NOT NULL)",
  ],
]);
