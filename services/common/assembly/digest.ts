import { sha256 } from "skerry/assembly";

export function utf8(text: string): Uint8Array {
  return Uint8Array.wrap(String.UTF8.encode(text));
}

/** Gathers fields and hashes them with SHA-256. Numbers are little-endian. */
export class Digest {
  private readonly parts: Uint8Array[] = [];
  private length: i32 = 0;

  /** Adds `bytes` as they are, with no length before them. */
  raw(bytes: Uint8Array): Digest {
    this.parts.push(bytes);
    this.length += bytes.length;
    return this;
  }

  byte(value: u8): Digest {
    return this.raw(new Uint8Array(1).fill(value));
  }

  number(value: u64): Digest {
    const bytes = new Uint8Array(sizeof<u64>());
    store<u64>(bytes.dataStart, value);
    return this.raw(bytes);
  }

  /** Adds a 64-bit length, then `bytes`, so that no two lists of fields read the same. */
  bytes(bytes: Uint8Array): Digest {
    return this.number(bytes.length).raw(bytes);
  }

  text(text: string): Digest {
    return this.bytes(utf8(text));
  }

  texts(texts: string[]): Digest {
    this.number(texts.length);
    for (let index = 0; index < texts.length; index++) this.text(texts[index]);
    return this;
  }

  finish(): Uint8Array {
    const message = new Uint8Array(this.length);
    for (let index = 0, offset = 0; index < this.parts.length; index++) {
      message.set(this.parts[index], offset);
      offset += this.parts[index].length;
    }
    return sha256(message);
  }
}
