// The free-format algorithm of Burger and Dybvig, "Printing Floating-Point Numbers Quickly and Accurately" (1996).
// The standard library's Grisu2 does not always find the shortest or the closest digits, and hashes depend on them.
import { spend } from "../base/budget";
import { Char } from "../base/characters";
import { Writer } from "../base/writer";
import { Natural } from "./natural";
import { POWERS_OF_TEN } from "./powers-of-ten";

const STEPS_PER_LIMB = 1000;
/** No two decimals of fifteen digits are one double, and doubles hold the powers of ten up to the 22nd exactly. */
const FIFTEEN_DIGITS = 1e15;
const LAST_EXACT_POWER = 22;
const STEPS_PER_ATTEMPT = 5;

// The value is rest / unit. Whatever lies within below / unit and above / unit of it reads back as the same double.
const rest = new Natural();
const unit = new Natural();
const below = new Natural();
const above = new Natural();

/** Writes the fewest digits that identify a positive double. It is 0.DIGITS times ten to the power of the result. */
export function writeShortestDigits(out: Writer, value: f64): i32 {
  for (let decimals = 0; decimals <= LAST_EXACT_POWER; decimals++) {
    const scaled = nearest(value * POWERS_OF_TEN[decimals]);
    spend(STEPS_PER_ATTEMPT);
    if (scaled >= FIFTEEN_DIGITS) break;
    if (scaled / POWERS_OF_TEN[decimals] != value) continue;
    let digits = <u64>scaled;
    for (; digits % 10 == 0; digits /= 10) decimals--;
    const start = out.length;
    return out.unsigned(digits).length - start - decimals;
  }
  return generateDigits(out, value);
}

function generateDigits(out: Writer, value: f64): i32 {
  const bits = reinterpret<u64>(value);
  const biased = <i32>(bits >> 52);
  const fraction = bits & ((1 << 52) - 1);
  const exponent = max(biased, 1) - 1075;
  const shift = max(exponent, 0);
  rest.set(biased ? fraction | (1 << 52) : fraction, shift + 2);
  unit.set(1, shift - exponent + 2);
  above.set(1, shift + 1);
  below.set(1, fraction == 0 && biased > 1 ? shift : shift + 1);
  // A tie rounds to the even significand, so that one owns the ends of its interval.
  const strictness = <i32>bits & 1;

  let point = <i32>Math.ceil(Math.log10(value) - 1e-10);
  if (point >= 0) unit.multiplyByPowerOfTen(point);
  else scale(-point);
  if (rest.compareSum(above, unit) >= strictness) {
    unit.multiply(10);
    point++;
  }
  spend(STEPS_PER_LIMB * unit.size);

  while (true) {
    scale(1);
    let digit = 0;
    for (; rest.compare(unit) >= 0; digit++) rest.subtract(unit);
    const mayRoundDown = below.compare(rest) >= strictness;
    const mayRoundUp = rest.compareSum(above, unit) >= strictness;
    const roundsUp = mayRoundUp && (!mayRoundDown || rest.compareSum(rest, unit) + (digit & 1) > 0);
    out.byte(Char.Zero + digit + i32(roundsUp));
    if (mayRoundDown || mayRoundUp) return point;
  }
}

function scale(exponent: i32): void {
  rest.multiplyByPowerOfTen(exponent);
  below.multiplyByPowerOfTen(exponent);
  above.multiplyByPowerOfTen(exponent);
}
