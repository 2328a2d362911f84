import { callParameters, database, Row, Statement } from "skerry/assembly";
import { RewardBlock } from "../../assembly/block";

/** Creates the tables. It works once, and again only after a reset. */
export function init_service(): void {
  requireOwner();
  assert(!isInitialized(), "the service is initialized already");
  database.begin();
  // A reward is kept as text, since SQLite's integers end at 2^63.
  database.sql("CREATE TABLE blocks (number INTEGER PRIMARY KEY, time INTEGER, miner TEXT, reward TEXT)").run();
  database.sql("CREATE INDEX blocks_by_miner ON blocks (miner)").run();
  database.sql("CREATE TABLE writers (peer_id TEXT PRIMARY KEY)").run();
  database.commit();
}

export function am_i_owner(): bool {
  const call = callParameters();
  return call.particle.initPeerId == call.ownerId;
}

export function allow_writer(peer_id: string): void {
  requireOwner();
  sql("INSERT OR IGNORE INTO writers VALUES (?)").bind(peer_id).run();
}

export function revoke_writer(peer_id: string): void {
  requireOwner();
  sql("DELETE FROM writers WHERE peer_id = ?").bind(peer_id).run();
}

/** Writing a block again does no harm, so a particle may safely be retried. */
export function update_reward_blocks(block: RewardBlock): void {
  const writer = sql("SELECT 1 FROM writers WHERE peer_id = ?").bind(callParameters().particle.initPeerId).first();
  assert(writer != null || am_i_owner(), "only the owner and the writers that it has allowed may write");
  sql("INSERT OR REPLACE INTO blocks VALUES (?, ?, ?, ?)")
    .bind(block.block_number)
    .bind(block.timestamp)
    .bind(block.block_miner)
    .bind(block.block_reward.toString())
    .run();
}

export function get_latest_reward_block(): RewardBlock {
  return blockOf(sql("SELECT * FROM blocks ORDER BY number DESC LIMIT 1").first());
}

export function get_reward_block(number: u64): RewardBlock {
  return blockOf(sql("SELECT * FROM blocks WHERE number = ?").bind(number).first());
}

/** Oldest first. */
export function get_miner_rewards(miner: string): u64[] {
  const rows = sql("SELECT reward FROM blocks WHERE miner = ? ORDER BY number").bind(miner).rows();
  return rows.map<u64>((row) => u64.parse(row.text("reward")));
}

/** Forgets all blocks and writers. */
export function reset_service(): void {
  requireOwner();
  database.begin();
  database.sql("DROP TABLE IF EXISTS blocks").run();
  database.sql("DROP TABLE IF EXISTS writers").run();
  database.commit();
}

function requireOwner(): void {
  assert(am_i_owner(), "only the owner may do this");
}

function isInitialized(): bool {
  return database.sql("SELECT 1 FROM sqlite_schema WHERE name = 'blocks'").first() != null;
}

function sql(text: string): Statement {
  assert(isInitialized(), "call init_service first");
  return database.sql(text);
}

function blockOf(row: Row | null): RewardBlock {
  if (!row) throw new Error("there is no such block");
  return {
    block_number: row.integer("number"),
    timestamp: row.integer("time"),
    block_miner: row.text("miner"),
    block_reward: u64.parse(row.text("reward")),
  };
}
