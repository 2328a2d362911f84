// Keeps the registry in SQLite, and decides nothing.
import { numberFrom } from "../../../common/assembly/store";
import { readSetting, writeSetting } from "../../../common/assembly/stored-settings";
import { Counts, Horizon } from "../model";
import { store } from "./schema";

export * from "./entries";
export * from "./resources";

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

export function totals(): Counts {
  return {
    keys: numberFrom(store.sql("SELECT count(*) FROM resources")),
    records: numberFrom(store.sql("SELECT count(*) FROM entries WHERE withdrawn = 0")),
    tombstones: numberFrom(store.sql("SELECT count(*) FROM entries WHERE withdrawn = 1")),
  };
}

/** Tombstones may outlive their resource: they apply again if it returns. */
export function delete_expired(horizon: Horizon): Counts {
  const deleteRecords = "DELETE FROM entries WHERE withdrawn = 0 AND own = ? AND created <= ?";
  store.begin();
  const others = store.sql(deleteRecords).bind(false).bind(horizon.records).run().changes;
  const own = store.sql(deleteRecords).bind(true).bind(horizon.renewals).run().changes;
  const tombstones = store
    .sql(`DELETE FROM entries WHERE withdrawn = 1 AND own = 0 AND created <= ?
          AND (issued_by = peer_id OR created <= ?)`)
    .bind(horizon.tombstones)
    .bind(horizon.delegated_tombstones)
    .run().changes;
  const keys = store
    .sql(`DELETE FROM resources WHERE accessed <= ?
          AND NOT EXISTS (SELECT 1 FROM entries WHERE key_id = resources.id AND +withdrawn = 0)`)
    .bind(horizon.records)
    .run().changes;
  store.commit();
  return { keys, records: others + own, tombstones };
}
