// MessagePack behind its multicodec prefix: the form of particle frames, call requests and call results.
import { Decoder, Encoder } from "@msgpack/msgpack";

const PREFIX = Uint8Array.of(0x81, 0x04);

const encoder = new Encoder();
const decoder = new Decoder();

export function pack(value: unknown): Uint8Array {
  const body = encoder.encodeSharedRef(value);
  const bytes = new Uint8Array(PREFIX.length + body.length);
  bytes.set(PREFIX);
  bytes.set(body, PREFIX.length);
  return bytes;
}

export function unpack(bytes: Uint8Array): unknown {
  if (bytes[0] !== PREFIX[0] || bytes[1] !== PREFIX[1]) throw new TypeError("it does not start as MessagePack should");
  return decoder.decode(bytes.subarray(PREFIX.length));
}
