import { parseDigits } from "../../assembly/digits";

export function hex_to_int(hex: string): u64 {
  return parseDigits(hex.toLowerCase().startsWith("0x") ? hex.slice(2) : hex, 16);
}
