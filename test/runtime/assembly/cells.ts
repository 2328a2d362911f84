import { database } from "skerry/assembly";

export class Cells {
  integer: i64 = 0;
  float: f64 = 0;
  text: string = "";
  blob: Uint8Array = new Uint8Array(0);
  flag: bool = false;
}

export function through_database(given: Cells): Cells {
  const query = database.sql("SELECT ? AS i, ? AS f, ? AS t, ? AS b, ? AS flag");
  const row = query.bind(given.integer).bind(given.float).bind(given.text).bind(given.blob).bind(given.flag).rows()[0];
  return {
    integer: row.integer("i"),
    float: row.float("f"),
    text: row.text("t"),
    blob: row.blob("b"),
    flag: row.bool(4),
  };
}

/** Of the rows 1, 2 and 3, the second is written in an inner transaction that is undone. */
export function nested(): string {
  database.begin();
  database.sql("CREATE TABLE nested AS SELECT 1 AS n").run();
  database.begin();
  database.sql("INSERT INTO nested VALUES (2)").run();
  database.rollback();
  database.sql("INSERT INTO nested VALUES (3)").run();
  database.commit();
  return database.sql("SELECT group_concat(n) FROM nested").rows()[0].text(0);
}

export function wrong_type(): i64 {
  return database.sql("SELECT 'seven' AS count").rows()[0].integer("count");
}
