// The functions of the storage module; ../storage describes them.
import { Claim, Edge, Root } from "../model";

@external("storage", "begin")
export declare function begin(): void;
@external("storage", "commit")
export declare function commit(): void;
@external("storage", "rollback")
export declare function rollback(): void;
@external("storage", "roots")
export declare function roots(): Root[];
@external("storage", "save_root")
export declare function save_root(root: Root): void;
@external("storage", "delete_root")
export declare function delete_root(peerId: string): bool;
@external("storage", "edges_towards")
export declare function edges_towards(peer: string, now: u64): Edge[];
@external("storage", "find_claim")
export declare function find_claim(issuer: string, subject: string): Claim[];
@external("storage", "revocations_of")
export declare function revocations_of(subject: string): Claim[];
@external("storage", "save_claim")
export declare function save_claim(claim: Claim): void;
@external("storage", "count_claims")
export declare function count_claims(): u64;
@external("storage", "count_claims_by")
export declare function count_claims_by(issuer: string): u64;
@external("storage", "delete_one_expired")
export declare function delete_one_expired(issuer: string, now: u64): bool;
