export class Point {
  constructor(
    readonly x: i32,
    readonly label: string,
  ) {}
}

class Flags {
  flag: bool = false;
  tiny: i8 = 0;
}

export class Everything extends Flags {
  byte: u8 = 0;
  short: i16 = 0;
  word: u16 = 0;
  int: i32 = 0;
  count: u32 = 0;
  long: i64 = 0;
  huge: u64 = 0;
  single: f32 = 0;
  double: f64 = 0;
  text: string = "";
  bytes: Uint8Array = new Uint8Array(0);
  origin: Point = new Point(0, "");
  paths: Point[][] = [];
  names: string[] = [];
}

export class Page<T> {
  items: T[] = [];
}

export enum Colour {
  Red,
  Green,
}
