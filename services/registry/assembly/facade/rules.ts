// The functions of the rules module; ../rules describes them.
import { Entry, Horizon, Key, Plan, Quota, RecordMetadata } from "../model";

@external("rules", "reconcile")
export declare function reconcile(key: Key, stored: Entry[], incoming: Entry[], horizon: Horizon, quota: Quota): Plan;
@external("rules", "key_id")
export declare function key_id(label: string, owner: string): string;
@external("rules", "key_digest")
export declare function key_digest(key: Key): Uint8Array;
@external("rules", "metadata_digest")
export declare function metadata_digest(metadata: RecordMetadata): Uint8Array;
@external("rules", "record_digest")
export declare function record_digest(metadata: RecordMetadata, created: u64): Uint8Array;
@external("rules", "tombstone_digest")
export declare function tombstone_digest(metadata: RecordMetadata): Uint8Array;
@external("rules", "permit_digest")
export declare function permit_digest(keyId: string, challenge: Uint8Array, holder: string): Uint8Array;
@external("rules", "merge_entries")
export declare function merge_entries(key: Key, entries: Entry[]): Entry[];
@external("rules", "newest_keys")
export declare function newest_keys(keys: Key[]): Key[];
@external("rules", "key_supersedes")
export declare function key_supersedes(key: Key, other: Key): bool;
@external("rules", "live_entries")
export declare function live_entries(entries: Entry[], horizon: Horizon): Entry[];
@external("rules", "key_fault")
export declare function key_fault(key: Key, now: u64): string;
@external("rules", "metadata_fault")
export declare function metadata_fault(metadata: RecordMetadata): string;
@external("rules", "unpermitted")
export declare function unpermitted(key: Key, entries: Entry[]): Entry[];
