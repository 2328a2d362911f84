import { Char, isAsciiLetter, isDigit } from "../base/characters";
import { Text } from "../base/text";
import { overflowsU64 } from "../json/floats";

/** A semantic version. */
@final
export class Version {
  private major: u64 = 0;
  private minor: u64 = 0;
  private patch: u64 = 0;
  private isPrerelease: bool = false;
  private index: i32 = 0;
  isValid: bool = true;

  constructor(readonly text: Text) {
    this.major = this.number();
    this.require(this.skip(Char.Dot));
    this.minor = this.number();
    this.require(this.skip(Char.Dot));
    this.patch = this.number();
    this.isPrerelease = this.skip(Char.Minus);
    if (this.isPrerelease) this.identifiers(false);
    if (this.skip(Char.Plus)) this.identifiers(true);
    this.require(this.index == text.length);
  }

  /** Whether it comes before the release 0.`minor`.0. */
  precedes(minor: u64): bool {
    return this.major == 0 && (this.minor < minor || (this.minor == minor && this.patch == 0 && this.isPrerelease));
  }

  private number(): u64 {
    const start = this.index;
    let value: u64 = 0;
    for (; isDigit(this.text.at(this.index)); this.index++) {
      const digit = this.text.at(this.index) - Char.Zero;
      this.require(!overflowsU64(value, digit));
      value = value * 10 + digit;
    }
    this.require(this.index > start && !this.hasLeadingZero(start));
    return value;
  }

  private identifiers(allowsLeadingZeros: bool): void {
    do {
      const start = this.index;
      let isNumber = true;
      for (let char = this.text.at(start); isDigit(char) || isAsciiLetter(char) || char == Char.Minus; ) {
        isNumber = isNumber && isDigit(char);
        char = this.text.at(++this.index);
      }
      this.require(this.index > start && (allowsLeadingZeros || !isNumber || !this.hasLeadingZero(start)));
    } while (this.skip(Char.Dot));
  }

  private hasLeadingZero(start: i32): bool {
    return this.text.at(start) == Char.Zero && this.index > start + 1;
  }

  private skip(char: Char): bool {
    if (this.text.at(this.index) != char) return false;
    this.index++;
    return true;
  }

  private require(condition: bool): void {
    if (!condition) this.isValid = false;
  }
}
