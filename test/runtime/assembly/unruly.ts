import { database, log } from "skerry/assembly";

let calls = 0;
const hoard: Uint8Array[] = [];

export function count(): i32 {
  return ++calls;
}

export function store(value: i32): void {
  database.sql("CREATE TABLE IF NOT EXISTS kept (value)").run();
  database.sql("INSERT INTO kept VALUES (?)").bind(value).run();
}

export function stored(): i64 {
  return database.sql("SELECT sum(value) FROM kept").rows()[0].integer(0);
}

/** Goes wrong in the middle of a transaction. */
export function misbehave(how: string): void {
  database.begin();
  store(1000);
  if (how == "loop") while (calls >= 0) calls |= 1;
  if (how == "query")
    database.sql("WITH RECURSIVE n AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT count(*) FROM n").run();
  if (how == "recurse") recurse(0);
  if (how == "hoard") while (hoard.length < 4096) hoard.push(new Uint8Array(1 << 20));
  if (how == "trap") unreachable();
  if (how == "stray") calls = load<i32>(0xfffffff0);
}

export function chatter(lines: i32, target: i32): void {
  for (let line = 0; line < lines; line++) log.info(`line ${line}`, target);
}

function recurse(depth: i32): i32 {
  return recurse(depth + 1) + recurse(depth + 2);
}
