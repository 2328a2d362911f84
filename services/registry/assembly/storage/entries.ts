import { Row } from "skerry/assembly";
import { numberFrom, packTexts, unpackTexts } from "../../../common/assembly/store";
import { Entry, Horizon, RecordMetadata } from "../model";
import { store } from "./schema";

export function entries_of(keyId: string): Entry[] {
  return entriesFrom(store.sql("SELECT * FROM entries WHERE key_id = ?").bind(keyId).rows());
}

/** This node's records that were last signed by `cutoff` and may still be renewed, the oldest first. */
export function own_records(horizon: Horizon, cutoff: u64, limit: u32): Entry[] {
  const query = store.sql(`SELECT * FROM entries WHERE withdrawn = 0 AND own = 1 AND created > ? AND created <= ?
                           AND peer_id = ? ORDER BY created LIMIT ?`);
  return entriesFrom(query.bind(horizon.renewals).bind(cutoff).bind(horizon.host_id).bind(limit).rows());
}

export function count_own_records(): u64 {
  return numberFrom(store.sql("SELECT count(*) FROM entries WHERE withdrawn = 0 AND own = 1"));
}

export function change_entries(removals: Entry[], writes: Entry[], hostId: string): void {
  store.begin();
  for (let index = 0; index < removals.length; index++) remove(removals[index].record.metadata);
  for (let index = 0; index < writes.length; index++) write(writes[index], hostId);
  store.commit();
}

function remove(metadata: RecordMetadata): void {
  store
    .sql("DELETE FROM entries WHERE key_id = ? AND issued_by = ? AND peer_id = ?")
    .bind(metadata.key_id)
    .bind(metadata.issued_by)
    .bind(metadata.peer_id)
    .run();
}

function write(entry: Entry, hostId: string): void {
  const metadata = entry.record.metadata;
  store
    .sql("REPLACE INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")
    .bind(metadata.key_id)
    .bind(metadata.issued_by)
    .bind(metadata.peer_id)
    .bind(metadata.timestamp_issued)
    .bind(metadata.solution)
    .bind(metadata.value)
    .bind(packTexts(metadata.relay_id))
    .bind(packTexts(metadata.service_id))
    .bind(metadata.issuer_signature)
    .bind(entry.record.timestamp_created)
    .bind(entry.record.signature)
    .bind(entry.withdrawn)
    .bind(entry.weight)
    .bind(!entry.withdrawn && metadata.peer_id === hostId)
    .run();
}

function entriesFrom(rows: Row[]): Entry[] {
  return rows.map<Entry>((row) => ({
    record: {
      metadata: {
        key_id: row.text("key_id"),
        issued_by: row.text("issued_by"),
        peer_id: row.text("peer_id"),
        timestamp_issued: row.integer("issued"),
        solution: row.blob("solution"),
        value: row.text("value"),
        relay_id: unpackTexts(row.text("relay_ids")),
        service_id: unpackTexts(row.text("service_ids")),
        issuer_signature: row.blob("issuer_signature"),
      },
      timestamp_created: row.integer("created"),
      signature: row.blob("signature"),
    },
    withdrawn: row.bool("withdrawn"),
    weight: <u32>row.integer("weight"),
  }));
}
