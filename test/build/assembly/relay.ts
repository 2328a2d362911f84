// Offers the functions of the echo module as its own, so each value crosses four times.
import { Utf8 } from "skerry/assembly";
import { Colour, Everything, Page, Point } from "./records";

@external("echo", "echo_bool")
export declare function echo_bool(value: bool): bool;
@external("echo", "echo_i8")
export declare function echo_i8(value: i8): i8;
@external("echo", "echo_u8")
export declare function echo_u8(value: u8): u8;
@external("echo", "echo_i16")
export declare function echo_i16(value: i16): i16;
@external("echo", "echo_u16")
export declare function echo_u16(value: u16): u16;
@external("echo", "echo_i32")
export declare function echo_i32(value: i32): i32;
@external("echo", "echo_u32")
export declare function echo_u32(value: u32): u32;
@external("echo", "echo_i64")
export declare function echo_i64(value: i64): i64;
@external("echo", "echo_u64")
export declare function echo_u64(value: u64): u64;
@external("echo", "echo_f32")
export declare function echo_f32(value: f32): f32;
@external("echo", "echo_f64")
export declare function echo_f64(value: f64): f64;
@external("echo", "echo_string")
export declare function echo_string(value: string): string;
@external("echo", "echo_utf8")
export declare function echo_utf8(value: Utf8): Utf8;
@external("echo", "echo_bytes")
export declare function echo_bytes(value: Uint8Array): Uint8Array;
@external("echo", "echo_byte_array")
export declare function echo_byte_array(value: u8[]): u8[];
@external("echo", "echo_bools")
export declare function echo_bools(value: bool[]): bool[];
@external("echo", "echo_longs")
export declare function echo_longs(value: i64[]): i64[];
@external("echo", "echo_doubles")
export declare function echo_doubles(value: Float64Array): Float64Array;
@external("echo", "echo_nested")
export declare function echo_nested(value: string[][]): string[][];
@external("echo", "echo_blobs")
export declare function echo_blobs(value: Uint8Array[]): Uint8Array[];
@external("echo", "echo_record")
export declare function echo_record(value: Everything): Everything;
@external("echo", "echo_points")
export declare function echo_points(value: Point[]): Point[];
@external("echo", "echo_page")
export declare function echo_page(value: Page<string>): Page<string>;
@external("echo", "echo_enum")
export declare function echo_enum(value: Colour): Colour;
@external("echo", "mixed")
export declare function mixed(flag: bool, text: string, point: Point, long: i64, bytes: Uint8Array, ratio: f64): string;
