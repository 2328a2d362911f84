import { Store } from "../../../common/assembly/store";

export const store = new Store([
  [
    "CREATE TABLE roots (peer_id TEXT PRIMARY KEY, max_chain_len INTEGER NOT NULL)",
    // `expires` holds the bits of an unsigned number, so a negative one lies furthest in the future.
    `CREATE TABLE claims (
       subject TEXT, issuer TEXT, revoked INTEGER NOT NULL, expires INTEGER NOT NULL, issued INTEGER NOT NULL,
       signature TEXT NOT NULL, PRIMARY KEY (subject, issuer)) WITHOUT ROWID`,
    "CREATE INDEX claims_by_issuer ON claims (issuer)",
  ],
]);
