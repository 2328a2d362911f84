import { Utf8 } from "../utf8";
import { CellWriter, ValueType } from "./cells";
import { Outcome, Row } from "./outcome";

/** Runs one statement with parameters given as cells, and returns the cells of the reply. */
export type Execute = (sql: string, parameters: Uint8Array) => Uint8Array;

export class Database {
  constructor(private readonly execute: Execute) {}

  /** One statement, with a `?` for each parameter. The host keeps it prepared, so build no SQL out of values. */
  sql(text: string): Statement {
    return new Statement(this.execute, text);
  }

  /** Transactions nest. One that is still open when the call ends is undone, and the call fails. */
  begin(): void {
    this.sql("SAVEPOINT nested").run();
  }

  commit(): void {
    this.sql("RELEASE nested").run();
  }

  rollback(): void {
    // After some errors, a full database among them, SQLite has rolled back already.
    if (this.sql("ROLLBACK TO nested").attempt().ok) this.commit();
  }
}

export class Statement {
  private readonly parameters: CellWriter = new CellWriter();

  constructor(
    private readonly execute: Execute,
    private readonly text: string,
  ) {}

  /** Binds the next parameter: a bool, a number, a string, a Utf8 or a Uint8Array. One that is null binds NULL. */
  bind<T>(value: T): Statement {
    if (isReference<T>() && changetype<usize>(value) == 0) return this.bindNull();
    if (isFloat<T>()) {
      this.parameters.float(f64(value));
    } else if (isInteger<T>()) {
      if (!isSigned<T>() && i64(value) < 0) throw new Error(`${value} is past SQLite's largest integer, 2^63 - 1`);
      this.parameters.integer(i64(value));
    } else if (isString<T>()) {
      this.parameters.text(changetype<string>(value));
    } else if (idof<T>() == idof<Uint8Array>()) {
      this.parameters.bytes(ValueType.Blob, changetype<Uint8Array>(value));
    } else if (idof<T>() == idof<Utf8>()) {
      this.parameters.bytes(ValueType.Text, changetype<Utf8>(value).bytes);
    } else {
      ERROR("bind takes a bool, a number, a string, a Utf8 or a Uint8Array");
    }
    return this;
  }

  bindNull(): Statement {
    this.parameters.null();
    return this;
  }

  /** Runs the statement, and leaves a failure for the caller to look at. */
  attempt(): Outcome {
    return new Outcome(this.execute(this.text, this.parameters.finish()));
  }

  /** Runs the statement. A failure fails the whole call, which undoes an open transaction. */
  run(): Outcome {
    const outcome = this.attempt();
    if (!outcome.ok) throw new Error(`${outcome.error}, in: ${this.text}`);
    return outcome;
  }

  rows(): Row[] {
    return this.run().rows;
  }

  first(): Row | null {
    const rows = this.rows();
    return rows.length ? rows[0] : null;
  }
}
