import { Store } from "../../../common/assembly/store";

export const store = new Store([
  [
    `CREATE TABLE resources (
       id TEXT NOT NULL UNIQUE, label TEXT NOT NULL, owner TEXT NOT NULL, created INTEGER NOT NULL,
       challenge BLOB NOT NULL, challenge_type TEXT NOT NULL, signature BLOB NOT NULL,
       accessed INTEGER NOT NULL, replicated INTEGER NOT NULL DEFAULT 0)`,
    "CREATE INDEX resources_by_owner ON resources (owner)",
    "CREATE INDEX resources_by_access ON resources (accessed)",
    "CREATE INDEX resources_by_replication ON resources (replicated)",
    // Without a rowid, the entries of one resource lie side by side.
    `CREATE TABLE entries (
       key_id TEXT, issued_by TEXT, peer_id TEXT, issued INTEGER NOT NULL, solution BLOB NOT NULL,
       value TEXT NOT NULL, relay_ids TEXT NOT NULL, service_ids TEXT NOT NULL, issuer_signature BLOB NOT NULL,
       created INTEGER NOT NULL, signature BLOB NOT NULL, withdrawn INTEGER NOT NULL, weight INTEGER NOT NULL,
       own INTEGER NOT NULL, PRIMARY KEY (key_id, issued_by, peer_id)) WITHOUT ROWID`,
    "CREATE INDEX entries_by_age ON entries (withdrawn, own, created)",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, configured INTEGER NOT NULL, value INTEGER NOT NULL)",
  ],
]);
