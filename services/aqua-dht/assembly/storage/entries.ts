import { packTexts, unpackTexts } from "../../../common/assembly/store";
import { Entry, Record } from "../model";
import { store } from "./schema";

/** In the order of writing. */
export function entries_of(topic: string): Entry[] {
  const rows = store.sql("SELECT * FROM entries WHERE topic = ? ORDER BY rowid").bind(topic).rows();
  return rows.map<Entry>((row) => ({
    record: {
      value: row.text("value"),
      peer_id: row.text("peer_id"),
      set_by: row.text("set_by"),
      relay_id: unpackTexts(row.text("relay_ids")),
      service_id: unpackTexts(row.text("service_ids")),
      timestamp_created: row.integer("created"),
      weight: <u32>row.integer("weight"),
    },
    hosted: row.bool("hosted"),
    withdrawn: row.bool("withdrawn"),
  }));
}

export function change_entries(topic: string, removals: Entry[], writes: Entry[]): void {
  store.begin();
  for (let index = 0; index < removals.length; index++) remove(topic, removals[index].record);
  for (let index = 0; index < writes.length; index++) write(topic, writes[index]);
  store.commit();
}

function remove(topic: string, record: Record): void {
  store
    .sql("DELETE FROM entries WHERE topic = ? AND peer_id = ? AND set_by = ?")
    .bind(topic)
    .bind(record.peer_id)
    .bind(record.set_by)
    .run();
}

function write(topic: string, entry: Entry): void {
  const record = entry.record;
  store
    .sql("REPLACE INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")
    .bind(topic)
    .bind(record.peer_id)
    .bind(record.set_by)
    .bind(record.value)
    .bind(packTexts(record.relay_id))
    .bind(packTexts(record.service_id))
    .bind(record.timestamp_created)
    .bind(record.weight)
    .bind(entry.hosted)
    .bind(entry.withdrawn)
    .run();
}
