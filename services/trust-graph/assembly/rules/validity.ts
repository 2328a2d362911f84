import { decodeBase58 } from "../../../common/assembly/base58";
import { Digest } from "../../../common/assembly/digest";
import { asText, excerpt, Fault } from "../../../common/assembly/fault";
import { isSignedBy, peerIdFault, taggedKeyOf } from "../../../common/assembly/peer-id";
import { SIG_TYPE } from "../claims";
import { Claim } from "../model";

/** Enough for a type byte and 64 bytes in base58. */
export const MAX_SIGNATURE_LENGTH = 90;

/** What the issuer signs; no bytes if the subject holds no key. The layouts are those of Fluence's certificates. */
export function claim_digest(claim: Claim): Uint8Array {
  const key = taggedKeyOf(claim.subject);
  if (!key) return new Uint8Array(0);
  const digest = claim.revoked
    ? new Digest().byte(<u8>key.length).raw(key)
    : new Digest().raw(key).number(claim.expires_at);
  return digest.number(claim.issued_at).finish();
}

export function claim_fault(claim: Claim, sigType: string, now: u64): string {
  const fault = peerIdFault(claim.issuer) || peerIdFault(claim.subject) || timeFault(claim, now);
  return asText(fault || signatureFault(claim, sigType));
}

/** The later claim wins, and within one second the revocation. */
export function supersedes(claim: Claim, other: Claim): bool {
  return claim.issued_at === other.issued_at ? claim.revoked && !other.revoked : claim.issued_at > other.issued_at;
}

function timeFault(claim: Claim, now: u64): Fault {
  if (claim.issued_at > now) {
    return `${claim.revoked ? "revoke" : "trust"} can't be issued later than the current timestamp`;
  }
  return claim.expires_at < now ? `Trust is expired at: '${claim.expires_at}s', current time: '${now}s'` : null;
}

function signatureFault(claim: Claim, sigType: string): Fault {
  const refusal = claim.revoked ? "Error on revoking a trust: Signature is incorrect" : "Failed to verify signature";
  if (sigType !== SIG_TYPE) return `${refusal}: its type is "${excerpt(sigType)}", and only ${SIG_TYPE} is supported`;
  const signature = claim.signature.length <= MAX_SIGNATURE_LENGTH ? decodeBase58(claim.signature) : null;
  if (signature && isSignedBy(claim.issuer, claim_digest(claim), signature)) return null;
  return `${refusal}: ${claim.issuer} did not sign this for ${claim.subject}`;
}
