import { decodeText } from "./glue/text";

/** Text that crosses a module's border as `string`, but is never converted to UTF-16. */
@final
export class Utf8 {
  /** `bytes` are not copied. They must be valid UTF-8, or the call that hands them out fails. */
  constructor(readonly bytes: Uint8Array) {}

  static from(text: string): Utf8 {
    return new Utf8(Uint8Array.wrap(String.UTF8.encode(text, false, String.UTF8.ErrorMode.REPLACE)));
  }

  toString(): string {
    return decodeText(this.bytes.dataStart, this.bytes.length);
  }
}
