/** Enough for 2^1077, and for a significand times 10^324, each with a digit to spare. */
const LIMBS = 40;

/** A whole number, as large as printing a double needs. */
@final
export class Natural {
  /** Least significant first. Those from `size` on are zero. */
  private readonly limbs: StaticArray<u32> = new StaticArray<u32>(LIMBS);
  size: i32 = 0;

  /** Becomes `value` times two to the power of `shift`. */
  set(value: u64, shift: i32): Natural {
    while (this.size > 0) this.limbs[--this.size] = 0;
    this.limbs[shift >> 5] = <u32>value;
    this.limbs[(shift >> 5) + 1] = <u32>(value >> 32);
    this.size = (shift >> 5) + (value >> 32 ? 2 : 1);
    this.multiply(1 << (shift & 31));
    return this;
  }

  multiply(factor: u32): void {
    let carry: u64 = 0;
    for (let index = 0; index < this.size; index++) {
      carry += <u64>this.limbs[index] * factor;
      this.limbs[index] = <u32>carry;
      carry >>= 32;
    }
    if (carry) this.limbs[this.size++] = <u32>carry;
  }

  multiplyByPowerOfTen(exponent: i32): void {
    for (; exponent >= 9; exponent -= 9) this.multiply(1_000_000_000);
    for (; exponent > 0; exponent--) this.multiply(10);
  }

  /** `other` must not be larger. */
  subtract(other: Natural): void {
    let borrow: i64 = 0;
    for (let index = 0; index < this.size; index++) {
      borrow += <i64>this.limbs[index] - other.limbs[index];
      this.limbs[index] = <u32>borrow;
      borrow >>= 32;
    }
    while (this.size > 0 && this.limbs[this.size - 1] == 0) this.size--;
  }

  compare(other: Natural): i32 {
    for (let index = max(this.size, other.size) - 1; index >= 0; index--) {
      if (this.limbs[index] != other.limbs[index]) return this.limbs[index] < other.limbs[index] ? -1 : 1;
    }
    return 0;
  }

  /** The sign of this + `addend` - `other`. */
  compareSum(addend: Natural, other: Natural): i32 {
    let carry: i64 = 0;
    let remainder: u32 = 0;
    for (let index = 0, size = max(max(this.size, addend.size), other.size); index < size; index++) {
      carry += <i64>this.limbs[index] + addend.limbs[index] - other.limbs[index];
      remainder |= <u32>carry;
      carry >>= 32;
    }
    return carry ? <i32>carry : i32(remainder != 0);
  }
}
