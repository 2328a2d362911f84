import { outOfSteps, spend } from "../base/budget";
import { Text } from "../base/text";

const ALPHABET = Text.of("123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz");
const DIGITS_PER_LIMB = 5;
const LIMB: u64 = 58 * 58 * 58 * 58 * 58;

export function toBase58(bytes: Text): Text {
  // Least significant first.
  const limbs = new StaticArray<u32>(bytes.length / 3 + 1);
  let used = 0;
  for (let index = 0; index < bytes.length && !outOfSteps(); index++) {
    let carry = <u64>bytes.at(index);
    for (let limb = 0; limb < used || carry > 0; limb++, carry /= LIMB) {
      carry += (<u64>limbs[limb]) << 8;
      limbs[limb] = <u32>(carry % LIMB);
      used = max(used, limb + 1);
    }
    spend(4 * used);
  }
  // Each leading zero byte is one zero digit.
  let zeros = 0;
  while (bytes.at(zeros) == 0) zeros++;
  const text = Text.allocate(zeros + used * DIGITS_PER_LIMB);
  memory.fill(text.start, <u8>ALPHABET.at(0), text.length);
  let first = text.length;
  for (let limb = 0; limb < used; limb++) {
    first = text.length - limb * DIGITS_PER_LIMB;
    for (let rest = limbs[limb]; rest > 0; rest /= 58) store<u8>(text.start + --first, ALPHABET.at(rest % 58));
  }
  return text.slice(first - zeros);
}

/** The last `size` bytes of the number that `text` stands for. Encode them again to see whether that was all. */
export function fromBase58(text: Text, size: i32): Text {
  const bytes = Text.allocate(size);
  memory.fill(bytes.start, 0, size);
  for (let index = 0; index < text.length; index++) {
    let carry = max(0, ALPHABET.indexOf(text.at(index)));
    for (let place = size - 1; place >= 0; place--, carry >>= 8) {
      carry += bytes.at(place) * 58;
      store<u8>(bytes.start + place, carry);
    }
  }
  return bytes;
}
