const DIGITS = "0123456789abcdef";

/** Unlike `u64.parse`, this fails on a stray character or an overflow. */
export function parseDigits(text: string, radix: u64): u64 {
  assert(text.length > 0, "a number needs at least one digit");
  let value: u64 = 0;
  for (let index = 0; index < text.length; index++) {
    const digit = u64(DIGITS.indexOf(text.charAt(index).toLowerCase()));
    assert(digit < radix, `"${text.charAt(index)}" is no digit of base ${radix}`);
    assert(value <= (u64.MAX_VALUE - digit) / radix, "the number does not fit in 64 bits");
    value = value * radix + digit;
  }
  return value;
}
