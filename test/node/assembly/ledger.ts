import { callParameters, database } from "skerry/assembly";

function prepare(): void {
  database.sql("CREATE TABLE IF NOT EXISTS entries (key TEXT NOT NULL, half INTEGER NOT NULL, padding BLOB)").run();
}

/** Writes two rows in one transaction, so that a torn write shows. Nothing stops a key from being written twice. */
export function append(key: string, paddingBytes: u32): string {
  prepare();
  database.begin();
  for (let half = 0; half < 2; half++) {
    database.sql("INSERT INTO entries VALUES (?, ?, randomblob(?))").bind(key).bind(half).bind(paddingBytes).run();
  }
  database.commit();
  return key;
}

export function keys(half: u32): string[] {
  prepare();
  const rows = database.sql("SELECT key FROM entries WHERE half = ? ORDER BY rowid").bind(half).rows();
  return rows.map<string>((row) => row.text(0));
}

export function am_i_owner(): bool {
  const parameters = callParameters();
  return parameters.particle.initPeerId == parameters.ownerId;
}

export function spin(): void {
  while (true) {}
}
