import { database, Row, ValueType } from "skerry/assembly";

@external("sqlite", "execute")
declare function executeOnHost(sql: string, parameters: Uint8Array): Uint8Array;

export class Table {
  /** Why the statement failed; empty if it did not. */
  error: string = "";
  columns: string[] = [];
  /** Numbers are in decimal, blobs in hexadecimal, and NULL is empty. */
  rows: string[][] = [];
  changes: i64 = 0;
  last_insert_rowid: i64 = 0;
}

/** The host's own function, which the SDK's typed wrapper calls. */
export function execute(sql: string, parameters: Uint8Array): Uint8Array {
  return executeOnHost(sql, parameters);
}

/** One statement with everything as text, for the REPL and for modules that are built without the SDK. */
export function query(sql: string, parameters: string[]): Table {
  const statement = database.sql(sql);
  for (let index = 0; index < parameters.length; index++) statement.bind(parameters[index]);
  const outcome = statement.attempt();
  const rows: string[][] = [];
  for (let index = 0; index < outcome.rows.length; index++) {
    const cells: string[] = [];
    while (cells.length < outcome.columns.length) cells.push(cellText(outcome.rows[index], cells.length));
    rows.push(cells);
  }
  return {
    error: outcome.error,
    columns: outcome.columns,
    rows,
    changes: outcome.changes,
    last_insert_rowid: outcome.lastInsertRowId,
  };
}

function cellText(row: Row, column: i32): string {
  const type = row.type(column);
  if (type == ValueType.Integer) return row.integer(column).toString();
  if (type == ValueType.Float) return row.float(column).toString();
  if (type == ValueType.Text) return row.text(column);
  if (type == ValueType.Null) return "";
  const blob = row.blob(column);
  const digits: string[] = [];
  for (let index = 0; index < blob.length; index++) digits.push(blob[index].toString(16).padStart(2, "0"));
  return digits.join("");
}
