// Signatures are most of the cost of a run, and a particle brings the same ones again and again. So each one that was
// made or verified here is remembered, under a hash of its key and its whole message.
import { ed25519_verify } from "skerry/assembly";
import { outOfSteps, spend } from "../base/budget";
import { Cache } from "../base/cache";
import { EMPTY_TEXT, Text } from "../base/text";
import { Writer } from "../base/writer";
import { blake3, DIGEST_SIZE } from "./blake3";
import { KEY_SIZE, SIGNATURE_SIZE } from "./peer-id";

@external("crypto", "sign_as_peer")
declare function sign_as_peer(message: Uint8Array): Uint8Array;

const SIGNATURE_CACHE_BYTES = 1 << 20;
const BYTES_PER_ENTRY = 256;
const STEPS_PER_SIGNATURE = 100_000;

const validSignatures = new Cache<Text>(SIGNATURE_CACHE_BYTES);
/** The key for which the host is known to sign. */
let hostKey: Text = EMPTY_TEXT;

/** That `key` signs the sorted `cids` of one particle. */
@final
export class Statement {
  /** key | count | length and text of each CID | length and text of the particle's id, with little-endian numbers */
  private readonly bytes: Text;
  private readonly digest: Text;

  constructor(
    private readonly key: Text,
    cids: Text[],
    particleId: Text,
  ) {
    const out = new Writer(KEY_SIZE + 8 + 65 * cids.length + particleId.length)
      .text(key)
      .littleEndian<u32>(cids.length);
    for (let index = 0; index < cids.length; index++) out.littleEndian<u32>(cids[index].length).text(cids[index]);
    const bytes = out.littleEndian<u32>(particleId.length).text(particleId).finish();
    this.bytes = bytes;
    this.digest = Text.copy(blake3(bytes.start, bytes.length), DIGEST_SIZE);
  }

  isSignedBy(signature: Text): bool {
    const known = validSignatures.get(this.digest);
    if (known && known.equals(signature)) return true;
    if (signature.length != SIGNATURE_SIZE || signature.at(0) != 0 || !this.afford()) return false;
    const isValid = ed25519_verify(this.key.slice(1).asBytes(), this.message(), signature.slice(1).asBytes());
    if (isValid) validSignatures.put(this.digest, signature, BYTES_PER_ENTRY);
    return isValid;
  }

  signAsPeer(): Text {
    const known = validSignatures.get(this.digest);
    if (known) return known;
    if (!this.afford()) return EMPTY_TEXT;
    const signature = new Writer(SIGNATURE_SIZE)
      .byte(0)
      .text(Text.view(sign_as_peer(this.message())))
      .finish();
    // A host that signs with some other key must not get its signatures trusted.
    if (hostKey.equals(this.key)) validSignatures.put(this.digest, signature, BYTES_PER_ENTRY);
    else if (this.isSignedBy(signature)) hostKey = this.key;
    return signature;
  }

  private afford(): bool {
    spend(STEPS_PER_SIGNATURE + 2 * <u64>this.bytes.length);
    return !outOfSteps();
  }

  private message(): Uint8Array {
    return this.bytes.slice(KEY_SIZE).asBytes();
  }
}
