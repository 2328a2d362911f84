// Parameters and replies cross as runs of cells; host/runtime/sqlite/cells.ts draws the format.
import { decodeText, encodeText } from "../glue/text";

export enum ValueType {
  Integer = 1,
  Float,
  Text,
  Blob,
  Null,
}

export class CellWriter {
  private cells: Uint8Array = new Uint8Array(128);
  private end: i32 = 0;

  null(): void {
    this.open(ValueType.Null, 0);
  }

  integer(value: i64): void {
    store<i64>(this.open(ValueType.Integer, 8), value);
  }

  float(value: f64): void {
    store<f64>(this.open(ValueType.Float, 8), value);
  }

  text(value: string): void {
    const at = this.openSized(ValueType.Text, String.UTF8.byteLength(value));
    encodeText(changetype<usize>(value), value.length, at);
  }

  bytes(type: ValueType, value: Uint8Array): void {
    memory.copy(this.openSized(type, value.length), value.dataStart, value.length);
  }

  finish(): Uint8Array {
    return this.cells.subarray(0, this.end);
  }

  private openSized(type: ValueType, size: i32): usize {
    const at = this.open(type, 4 + size);
    store<i32>(at, size);
    return at + 4;
  }

  private open(type: ValueType, size: i32): usize {
    const start = this.end;
    this.end += 1 + size;
    if (this.end > this.cells.length) {
      const larger = new Uint8Array(this.end + start + 128);
      memory.copy(larger.dataStart, this.cells.dataStart, start);
      this.cells = larger;
    }
    this.cells[start] = <u8>type;
    return this.cells.dataStart + start + 1;
  }
}

/** Reads cells by their number. The caller checks a cell's type first. */
export class Cells {
  private readonly starts: i32[] = [];

  constructor(private readonly bytes: Uint8Array) {
    for (let at = 0; at < bytes.length; ) {
      this.starts.push(at);
      const type = bytes[at++];
      if (type == ValueType.Text || type == ValueType.Blob) at += 4 + load<i32>(bytes.dataStart + at);
      else if (type != ValueType.Null) at += 8;
    }
  }

  get count(): i32 {
    return this.starts.length;
  }

  type(cell: i32): ValueType {
    return this.bytes[this.starts[cell]];
  }

  integer(cell: i32): i64 {
    return load<i64>(this.payload(cell));
  }

  float(cell: i32): f64 {
    return load<f64>(this.payload(cell));
  }

  text(cell: i32): string {
    const at = this.payload(cell);
    return decodeText(at + 4, load<u32>(at));
  }

  blob(cell: i32): Uint8Array {
    const start = this.starts[cell] + 5;
    return this.bytes.slice(start, start + load<i32>(this.payload(cell)));
  }

  private payload(cell: i32): usize {
    return this.bytes.dataStart + this.starts[cell] + 1;
  }
}
