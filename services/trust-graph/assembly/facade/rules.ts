// The functions of the rules module; ../rules describes them.
import { Claim, Graph, ParsedCertificate } from "../model";

@external("rules", "parse_certificate")
export declare function parse_certificate(text: string): ParsedCertificate;
@external("rules", "claim_digest")
export declare function claim_digest(claim: Claim): Uint8Array;
@external("rules", "claim_fault")
export declare function claim_fault(claim: Claim, sigType: string, now: u64): string;
@external("rules", "supersedes")
export declare function supersedes(claim: Claim, other: Claim): bool;
@external("rules", "weight_of")
export declare function weight_of(graph: Graph, peer: string, via: string): u32;
@external("rules", "chains_to")
export declare function chains_to(graph: Graph, peer: string, via: string): string[][];
