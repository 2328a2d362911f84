import { Cells, ValueType } from "./cells";

const FIRST_COLUMN_NAME = 4;

/** What a statement did. */
export class Outcome {
  /** Why the statement failed; empty if it did not. */
  error: string = "";
  /** How many rows the latest INSERT, UPDATE or DELETE changed. */
  changes: i64 = 0;
  lastInsertRowId: i64 = 0;
  columns: string[] = [];
  rows: Row[] = [];

  constructor(reply: Uint8Array) {
    const cells = new Cells(reply);
    if (cells.type(0) == ValueType.Text) {
      this.error = cells.text(0);
    } else {
      this.changes = cells.integer(1);
      this.lastInsertRowId = cells.integer(2);
      const width = <i32>cells.integer(3);
      let cell = FIRST_COLUMN_NAME;
      for (; cell < FIRST_COLUMN_NAME + width; cell++) this.columns.push(cells.text(cell));
      for (; cell < cells.count; cell += width) this.rows.push(new Row(cells, this.columns, cell));
    }
  }

  get ok(): bool {
    return this.error.length == 0;
  }
}

/** Each method takes a column's name, or its position from 0. Asking for the wrong type fails the call. */
export class Row {
  constructor(
    private readonly cells: Cells,
    private readonly columns: string[],
    private readonly firstCell: i32,
  ) {}

  type<Column>(column: Column): ValueType {
    return this.cells.type(this.firstCell + this.position(column));
  }

  isNull<Column>(column: Column): bool {
    return this.type(column) == ValueType.Null;
  }

  integer<Column>(column: Column): i64 {
    return this.cells.integer(this.cellOfType(this.position(column), ValueType.Integer));
  }

  bool<Column>(column: Column): bool {
    return this.integer(column) != 0;
  }

  /** Also reads an integer. */
  float<Column>(column: Column): f64 {
    if (this.type(column) == ValueType.Integer) return <f64>this.integer(column);
    return this.cells.float(this.cellOfType(this.position(column), ValueType.Float));
  }

  text<Column>(column: Column): string {
    return this.cells.text(this.cellOfType(this.position(column), ValueType.Text));
  }

  blob<Column>(column: Column): Uint8Array {
    return this.cells.blob(this.cellOfType(this.position(column), ValueType.Blob));
  }

  private position<Column>(column: Column): i32 {
    const position = isString<Column>() ? this.columns.indexOf(changetype<string>(column)) : i32(column);
    if (position < 0 || position >= this.columns.length) {
      throw new Error(`there is no column ${column} among ${this.columns.join(", ")}`);
    }
    return position;
  }

  private cellOfType(position: i32, expected: ValueType): i32 {
    const found = this.cells.type(this.firstCell + position);
    if (found != expected) {
      throw new Error(`column ${this.columns[position]} holds ${typeName(found)}, not ${typeName(expected)}`);
    }
    return this.firstCell + position;
  }
}

function typeName(type: ValueType): string {
  return ["an integer", "a float", "text", "a blob", "NULL"][type - ValueType.Integer];
}
