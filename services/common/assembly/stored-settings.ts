// The storage side of adjustable.ts.
import { Store } from "./store";

export function readSetting(store: Store, name: string, configured: u64): u64 {
  const row = store
    .sql("SELECT value FROM settings WHERE name = ? AND configured = ?")
    .bind(name)
    .bind(configured)
    .first();
  return row ? row.integer(0) : configured;
}

export function writeSetting(store: Store, name: string, configured: u64, value: u64): void {
  store.sql("REPLACE INTO settings VALUES (?, ?, ?)").bind(name).bind(configured).bind(value).run();
}
