import { decode } from "@msgpack/msgpack";

/** What particle data means, free of the order and sharing in which two encodings of it may differ. */
export interface ParticleData {
  /** One line for each state, such as `par 1 2` or `call scalar CID`. */
  readonly trace: string[];
  readonly lastCallId: number;
  /** The stored JSON texts, sorted. */
  readonly values: string[];
  /** For each of the other stores its keys, sorted. A key is the hash of its item. */
  readonly stores: Record<string, string[]>;
  /** From public key to signature, both in hexadecimal. */
  readonly signatures: Record<string, string>;
}

/** Reads data that an interpreter wrote. It shares no code with either interpreter, and validates nothing. */
export function readParticleData(envelope: Uint8Array): ParticleData {
  if (envelope.length === 0) return { trace: [], lastCallId: 0, values: [], stores: {}, signatures: {} };
  const archive = new Archive((decode(envelope) as { inner_data: Uint8Array }).inner_data);
  const root = archive.bytes.length - 60;
  const keys = (offset: number) => archive.list(root + offset, 12, (entry) => archive.text(entry)).sort();
  const signature = (at: number) => [archive.text(at, "hex"), archive.text(at + 8, "hex")];
  return {
    trace: archive.list(root, 24, (at) => readState(archive, at)),
    lastCallId: archive.u32(root + 8),
    values: archive.list(root + 12, 12, (entry) => archive.text(archive.follow(entry + 8))).sort(),
    stores: { tetraplets: keys(20), canonElements: keys(28), canonResults: keys(36), serviceResults: keys(44) },
    signatures: Object.fromEntries(archive.list(root + 52, 16, signature).sort()),
  };
}

function readState(archive: Archive, at: number): string {
  const [kind, outer, inner] = [0, 4, 8].map((offset) => archive.bytes[at + offset]);
  const u32 = (offset: number) => archive.u32(at + offset);
  const cid = (offset: number) => archive.text(at + offset);
  const peer = (offset: number) => archive.string(archive.follow(at + offset));
  const range = (start: number) => `${archive.u32(start)}+${archive.u32(start + 4)}`;
  const lore = (entry: number) => `${archive.u32(entry)}:${archive.list(entry + 4, 8, range)}`;

  if (kind === 0) return `par ${u32(4)} ${u32(8)}`;
  if (kind === 2) return ["fold", ...archive.list(at + 4, 12, lore)].join(" ");
  if (kind === 3) return `ap ${archive.list(at + 4, 4, (generation) => archive.u32(generation))}`;
  if (kind === 4) return outer === 0 ? `canon sent ${peer(8)}` : `canon executed ${cid(8)}`;
  if (outer === 0) return inner === 0 ? `call sent ${peer(12)}` : `call requested ${peer(12)} ${u32(16)}`;
  if (outer === 2) return `call failed ${cid(8)}`;
  if (inner === 1) return `call stream ${cid(12)} ${u32(20)}`;
  return `call ${inner === 0 ? "scalar" : "unused"} ${cid(12)}`;
}

class Archive {
  readonly bytes: Buffer;

  constructor(bytes: Uint8Array) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  u32(at: number): number {
    return this.bytes.readUInt32BE(at);
  }

  follow(at: number): number {
    return at + this.bytes.readInt32BE(at);
  }

  list<T>(at: number, itemSize: number, read: (at: number) => T): T[] {
    const start = this.follow(at);
    return Array.from({ length: this.u32(at + 4) }, (_, index) => read(start + index * itemSize));
  }

  text(at: number, encoding: BufferEncoding = "utf8"): string {
    return this.bytes.toString(encoding, this.follow(at), this.follow(at) + this.u32(at + 4));
  }

  string(at: number): string {
    const inline = this.bytes[at + 7] < 0x80;
    const start = inline ? at : at + this.bytes.readInt32LE(at + 4);
    return this.bytes.toString("utf8", start, start + (inline ? this.bytes[at + 7] : this.u32(at)));
  }
}
