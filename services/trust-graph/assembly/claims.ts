// Converts between claims and the published trusts and revocations.
import { Claim, Revocation, Trust } from "./model";

export const SIG_TYPE = "ed25519";

export function trustClaim(trust: Trust, issuer: string): Claim {
  return {
    issuer,
    subject: trust.issued_for,
    expires_at: trust.expires_at,
    issued_at: trust.issued_at,
    signature: trust.signature,
  };
}

export function revocationClaim(revocation: Revocation): Claim {
  return {
    issuer: revocation.revoked_by,
    subject: revocation.revoked_peer_id,
    revoked: true,
    expires_at: u64.MAX_VALUE,
    issued_at: revocation.revoked_at,
    signature: revocation.signature,
  };
}

export function trustOf(claim: Claim): Trust {
  return {
    issued_for: claim.subject,
    expires_at: claim.expires_at,
    signature: claim.signature,
    sig_type: SIG_TYPE,
    issued_at: claim.issued_at,
  };
}

export function revocationOf(claim: Claim): Revocation {
  return {
    revoked_peer_id: claim.subject,
    revoked_at: claim.issued_at,
    signature: claim.signature,
    sig_type: SIG_TYPE,
    revoked_by: claim.issuer,
  };
}
