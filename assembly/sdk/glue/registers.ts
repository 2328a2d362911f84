// A value that is not a scalar is returned through these two registers, in both directions.
let resultPointer: usize = 0;
let resultSize: u32 = 0;

export function get_result_ptr(): usize {
  return resultPointer;
}

export function get_result_size(): u32 {
  return resultSize;
}

export function set_result_ptr(pointer: usize): void {
  resultPointer = pointer;
}

export function set_result_size(size: u32): void {
  resultSize = size;
}
