// Bitcoin's base58. The work is quadratic, so callers bound the length first.
const ALPHABET = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const DIGIT_VALUES = digitValues();

function digitValues(): Int8Array {
  const values = new Int8Array(128).fill(-1);
  for (let digit = 0; digit < ALPHABET.length; digit++) values[ALPHABET.charCodeAt(digit)] = <i8>digit;
  return values;
}

/** Turns big-endian digits of one base into those of another. Each leading zero stays one leading zero. */
@inline
function rebase(digits: Uint8Array, from: u32, to: u32): Uint8Array {
  const out = new Uint8Array(digits.length * 2);
  let start = out.length;
  let zeros = 0;
  while (zeros < digits.length && digits[zeros] === 0) zeros++;
  for (let index = zeros; index < digits.length; index++) {
    let carry = <u32>digits[index];
    let place = out.length - 1;
    for (; place >= start || carry > 0; place--) {
      carry += unchecked(out[place]) * from;
      out[place] = carry % to;
      carry /= to;
    }
    start = place + 1;
  }
  return out.slice(start - zeros);
}

export function encodeBase58(bytes: Uint8Array): string {
  const digits = rebase(bytes, 256, 58);
  for (let index = 0; index < digits.length; index++) digits[index] = ALPHABET.charCodeAt(digits[index]);
  return String.UTF8.decode(digits.buffer);
}

/** Null if `text` is not base58. */
export function decodeBase58(text: string): Uint8Array | null {
  const digits = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= DIGIT_VALUES.length || DIGIT_VALUES[code] < 0) return null;
    digits[index] = DIGIT_VALUES[code];
  }
  return rebase(digits, 58, 256);
}
