/** Whether the memory grew. */
export function grow(mib: i32): bool {
  return memory.grow(mib * 16) >= 0;
}
