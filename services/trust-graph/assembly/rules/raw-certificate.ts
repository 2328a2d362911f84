// A certificate as text:
//
//   11                      format and version, not checked
//   1111
//   base58(tagged key)      then these four lines for each trust, the root's first
//   base58(tag, signature)
//   expires_at
//   issued_at
import { decodeBase58, encodeBase58 } from "../../../common/assembly/base58";
import { ED25519_TAG, peerIdOf } from "../../../common/assembly/peer-id";
import { SIG_TYPE } from "../claims";
import { ParsedCertificate, Trust } from "../model";
import { MAX_SIGNATURE_LENGTH } from "./validity";

const HEADER_LINES = 2;
const TRUST_LINES = 4;
const MAX_TEXT_LENGTH = 16384;

export function parse_certificate(text: string): ParsedCertificate {
  if (text.length > MAX_TEXT_LENGTH) return malformed(`it is longer than ${MAX_TEXT_LENGTH} characters`);
  const lines = text
    .trimEnd()
    .split("\n")
    .map<string>((line) => line.trim());
  if (lines.length < HEADER_LINES || (lines.length - HEADER_LINES) % TRUST_LINES !== 0) {
    return malformed(`expected ${HEADER_LINES} lines and then ${TRUST_LINES} for each trust, found ${lines.length}`);
  }
  const chain: Trust[] = [];
  for (let at = HEADER_LINES; at < lines.length; at += TRUST_LINES) {
    const peerId = peerIdOf(bytesOf(lines[at]));
    const signature = bytesOf(lines[at + 1]);
    if (!peerId) return malformed(`line ${at + 1} is not a public key`);
    if (signature.length === 0 || signature[0] !== ED25519_TAG) {
      return malformed(`line ${at + 2} is not an Ed25519 signature`);
    }
    if (!isTime(lines[at + 2])) return malformed(`line ${at + 3} is not a time`);
    if (!isTime(lines[at + 3])) return malformed(`line ${at + 4} is not a time`);
    chain.push({
      issued_for: peerId,
      expires_at: u64.parse(lines[at + 2]),
      signature: encodeBase58(signature.subarray(1)),
      sig_type: SIG_TYPE,
      issued_at: u64.parse(lines[at + 3]),
    });
  }
  return { certificate: { chain } };
}

/** No bytes if the line is not base58. */
function bytesOf(line: string): Uint8Array {
  const bytes = line.length <= MAX_SIGNATURE_LENGTH ? decodeBase58(line) : null;
  return bytes ? bytes : new Uint8Array(0);
}

function isTime(line: string): bool {
  return u64.parse(line).toString() === line;
}

function malformed(reason: string): ParsedCertificate {
  return { error: `Incorrect format of the certificate: ${reason}` };
}
