// Most text is ASCII, which converts sixteen characters at a time.

export function decodeText(utf8: usize, size: usize): string {
  if (!isAscii(utf8, size)) return String.UTF8.decodeUnsafe(utf8, size);
  if (size == 0) return "";
  const text = __new(size << 1, idof<string>());
  let index: usize = 0;
  for (; index + 16 <= size; index += 16) {
    const bytes = v128.load(utf8 + index);
    v128.store(text + (index << 1), i16x8.extend_low_i8x16_u(bytes));
    v128.store(text + (index << 1), i16x8.extend_high_i8x16_u(bytes), 16);
  }
  for (; index < size; index++) store<u16>(text + (index << 1), load<u8>(utf8 + index));
  return changetype<string>(text);
}

function isAscii(utf8: usize, size: usize): bool {
  let index: usize = 0;
  for (; index + 16 <= size; index += 16) if (i8x16.bitmask(v128.load(utf8 + index))) return false;
  for (; index < size; index++) if (load<u8>(utf8 + index) > 0x7f) return false;
  return true;
}

/** Writes a byte for each of `length` UTF-16 units, and gives up at the first that is not ASCII. */
export function encodeAscii(text: usize, length: usize, utf8: usize): bool {
  let index: usize = 0;
  for (; index + 16 <= length; index += 16) {
    const low = v128.load(text + (index << 1));
    const high = v128.load(text + (index << 1), 16);
    if (v128.any_true(v128.and(v128.or(low, high), i16x8.splat(<i16>0xff80)))) return false;
    v128.store(utf8 + index, i8x16.narrow_i16x8_u(low, high));
  }
  for (; index < length; index++) {
    const unit = load<u16>(text + (index << 1));
    if (unit > 0x7f) return false;
    store<u8>(utf8 + index, unit);
  }
  return true;
}

/** Returns the number of bytes written, at most three a unit. Half a surrogate pair becomes U+FFFD. */
export function encodeText(text: usize, length: usize, utf8: usize): usize {
  return String.UTF8.encodeUnsafe(text, <i32>length, utf8, false, String.UTF8.ErrorMode.REPLACE);
}
