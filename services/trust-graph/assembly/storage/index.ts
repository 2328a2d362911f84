// Keeps the trust graph in SQLite, and decides nothing.
import { Row } from "skerry/assembly";
import { numberFrom } from "../../../common/assembly/store";
import { Claim, Edge, Root } from "../model";
import { store } from "./schema";

export function begin(): void {
  store.begin();
}

export function commit(): void {
  store.commit();
}

export function rollback(): void {
  store.rollback();
}

export function roots(): Root[] {
  const rows = store.sql("SELECT peer_id, max_chain_len FROM roots").rows();
  return rows.map<Root>((row) => ({ peer_id: row.text(0), max_chain_len: <u32>row.integer(1) }));
}

export function save_root(root: Root): void {
  store.sql("REPLACE INTO roots VALUES (?, ?)").bind(root.peer_id).bind(root.max_chain_len).run();
}

export function delete_root(peerId: string): bool {
  return store.sql("DELETE FROM roots WHERE peer_id = ?").bind(peerId).run().changes > 0;
}

/** The unexpired claims about `peer`, about those who trust it, about those who trust them, and so on. */
export function edges_towards(peer: string, now: u64): Edge[] {
  const query = store.sql(`
    WITH RECURSIVE above (peer) AS (
      VALUES (?1) UNION
      SELECT issuer FROM above CROSS JOIN claims ON subject = peer WHERE NOT revoked AND expires NOT BETWEEN 0 AND ?2)
    SELECT issuer, subject, revoked, expires FROM above CROSS JOIN claims ON subject = peer
    WHERE expires NOT BETWEEN 0 AND ?2`);
  const rows = query.bind(peer).bind(now).rows();
  return rows.map<Edge>((row) => ({
    issuer: row.text(0),
    subject: row.text(1),
    revoked: row.bool(2),
    expires_at: row.integer(3),
  }));
}

/** None or one. */
export function find_claim(issuer: string, subject: string): Claim[] {
  return claimsFrom(
    store.sql("SELECT * FROM claims WHERE subject = ? AND issuer = ?").bind(subject).bind(issuer).rows(),
  );
}

export function revocations_of(subject: string): Claim[] {
  return claimsFrom(store.sql("SELECT * FROM claims WHERE subject = ? AND revoked").bind(subject).rows());
}

export function save_claim(claim: Claim): void {
  store
    .sql("REPLACE INTO claims VALUES (?, ?, ?, ?, ?, ?)")
    .bind(claim.subject)
    .bind(claim.issuer)
    .bind(claim.revoked)
    .bind(<i64>claim.expires_at)
    .bind(claim.issued_at)
    .bind(claim.signature)
    .run();
}

export function count_claims(): u64 {
  return numberFrom(store.sql("SELECT count(*) FROM claims"));
}

export function count_claims_by(issuer: string): u64 {
  return numberFrom(store.sql("SELECT count(*) FROM claims WHERE issuer = ?").bind(issuer));
}

/** Deletes the trust that expired first, by `issuer` or, if that is empty, by anyone. False if there is none. */
export function delete_one_expired(issuer: string, now: u64): bool {
  const statement = store.sql(`
    DELETE FROM claims WHERE (subject, issuer) IN (
      SELECT subject, issuer FROM claims WHERE ?1 IN ('', issuer) AND expires BETWEEN 0 AND ?2 ORDER BY expires LIMIT 1)`);
  return statement.bind(issuer).bind(now).run().changes > 0;
}

function claimsFrom(rows: Row[]): Claim[] {
  return rows.map<Claim>((row) => ({
    issuer: row.text("issuer"),
    subject: row.text("subject"),
    revoked: row.bool("revoked"),
    expires_at: row.integer("expires"),
    issued_at: row.integer("issued"),
    signature: row.text("signature"),
  }));
}
