// Keeps topics and subscriptions in SQLite, and decides nothing.
import { readSetting, writeSetting } from "../../../common/assembly/stored-settings";
import { Counts, Horizon } from "../model";
import { store } from "./schema";

export * from "./entries";
export * from "./topics";

export function begin(): void {
  store.begin();
}

export function commit(): void {
  store.commit();
}

export function rollback(): void {
  store.rollback();
}

export function read_setting(name: string, configured: u64): u64 {
  return readSetting(store, name, configured);
}

export function write_setting(name: string, configured: u64, value: u64): void {
  writeSetting(store, name, configured, value);
}

/** Withdrawals may outlive their topic: they apply again if it returns. */
export function delete_expired(horizon: Horizon): Counts {
  store.begin();
  const values = deleteEntries(false, horizon.clients) + deleteEntries(true, horizon.nodes);
  const keys = store
    .sql(`DELETE FROM topics WHERE created <= iif(pinned, ?, ?)
          AND NOT EXISTS (SELECT 1 FROM entries WHERE topic = name AND NOT withdrawn)`)
    .bind(horizon.nodes)
    .bind(horizon.clients)
    .run().changes;
  store.commit();
  return { keys, values };
}

/** Counts subscriptions only. */
function deleteEntries(hosted: bool, cutoff: u64): u64 {
  const statement = "DELETE FROM entries WHERE hosted = ? AND created <= ? AND withdrawn = ?";
  store.sql(statement).bind(hosted).bind(cutoff).bind(true).run();
  return store.sql(statement).bind(hosted).bind(cutoff).bind(false).run().changes;
}
