import { Certificate, Revocation, Trust } from "../model";

export class InsertResult {
  success: bool = false;
  error: string = "";
}

export class RevokeResult extends InsertResult {}

export class SetRootResult extends InsertResult {}

export class VerifyTrustResult extends InsertResult {}

export class AddTrustResult extends InsertResult {
  weight: u32 = 0;
}

export class GetTrustBytesResult extends InsertResult {
  result: Uint8Array = new Uint8Array(0);
}

export class GetRevokeBytesResult extends GetTrustBytesResult {}

export class IssueTrustResult extends InsertResult {
  trust: Trust = new Trust();
}

export class IssueRevocationResult extends InsertResult {
  revocation: Revocation = new Revocation();
}

export class AllCertsResult {
  success: bool = false;
  certificates: Certificate[] = [];
  error: string = "";
}

export class ExportRevocationsResult {
  success: bool = false;
  revocations: Revocation[] = [];
  error: string = "";
}
