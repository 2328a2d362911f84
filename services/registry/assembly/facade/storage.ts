// The functions of the storage module; ../storage describes them.
import { Counts, Entry, Horizon, Key, Resource } from "../model";

@external("storage", "entries_of")
export declare function entries_of(keyId: string): Entry[];
@external("storage", "own_records")
export declare function own_records(horizon: Horizon, cutoff: u64, limit: u32): Entry[];
@external("storage", "count_own_records")
export declare function count_own_records(): u64;
@external("storage", "change_entries")
export declare function change_entries(removals: Entry[], writes: Entry[], hostId: string): void;
@external("storage", "begin")
export declare function begin(): void;
@external("storage", "commit")
export declare function commit(): void;
@external("storage", "rollback")
export declare function rollback(): void;
@external("storage", "totals")
export declare function totals(): Counts;
@external("storage", "delete_expired")
export declare function delete_expired(horizon: Horizon): Counts;
@external("storage", "find_resource")
export declare function find_resource(id: string): Resource[];
@external("storage", "newest_resources")
export declare function newest_resources(limit: u32): Resource[];
@external("storage", "count_resources")
export declare function count_resources(): u64;
@external("storage", "count_resources_of")
export declare function count_resources_of(owner: string): u64;
@external("storage", "save_key")
export declare function save_key(key: Key): void;
@external("storage", "mark_accessed")
export declare function mark_accessed(id: string, time: u64): void;
@external("storage", "mark_replicated")
export declare function mark_replicated(id: string, time: u64): void;
@external("storage", "replicated_by")
export declare function replicated_by(cutoff: u64, limit: u32): string[];
