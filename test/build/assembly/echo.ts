import { Utf8 } from "skerry/assembly";
import { Colour, Everything, Page, Point } from "./records";

export function echo_bool(value: bool): bool {
  return value;
}
export function echo_i8(value: i8): i8 {
  return value;
}
export function echo_u8(value: u8): u8 {
  return value;
}
export function echo_i16(value: i16): i16 {
  return value;
}
export function echo_u16(value: u16): u16 {
  return value;
}
export function echo_i32(value: i32): i32 {
  return value;
}
export function echo_u32(value: u32): u32 {
  return value;
}
export function echo_i64(value: i64): i64 {
  return value;
}
export function echo_u64(value: u64): u64 {
  return value;
}
export function echo_f32(value: f32): f32 {
  return value;
}
export function echo_f64(value: f64): f64 {
  return value;
}
export function echo_string(value: string): string {
  return value;
}
export function echo_utf8(value: Utf8): Utf8 {
  return value;
}
export function echo_bytes(value: Uint8Array): Uint8Array {
  return value;
}
export function echo_byte_array(value: u8[]): u8[] {
  return value;
}
export function echo_bools(value: bool[]): bool[] {
  return value;
}
export function echo_longs(value: i64[]): i64[] {
  return value;
}
export function echo_doubles(value: Float64Array): Float64Array {
  return value;
}
export function echo_nested(value: string[][]): string[][] {
  return value;
}
export function echo_blobs(value: Uint8Array[]): Uint8Array[] {
  return value;
}
export function echo_record(value: Everything): Everything {
  return value;
}
export function echo_points(value: Point[]): Point[] {
  return value;
}
export function echo_page(value: Page<string>): Page<string> {
  return value;
}
export function echo_enum(value: Colour): Colour {
  return value;
}
export function mixed(flag: bool, text: string, point: Point, long: i64, bytes: Uint8Array, ratio: f64): string {
  return `${flag} ${text} ${point.label} ${long} ${bytes.length} ${ratio}`;
}
