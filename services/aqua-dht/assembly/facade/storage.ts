// The functions of the storage module; ../storage describes them.
import { Counts, Entry, Horizon, Key, Topic } from "../model";

@external("storage", "entries_of")
export declare function entries_of(topic: string): Entry[];
@external("storage", "change_entries")
export declare function change_entries(topic: string, removals: Entry[], writes: Entry[]): void;
@external("storage", "begin")
export declare function begin(): void;
@external("storage", "commit")
export declare function commit(): void;
@external("storage", "rollback")
export declare function rollback(): void;
@external("storage", "delete_expired")
export declare function delete_expired(horizon: Horizon): Counts;
@external("storage", "find_topic")
export declare function find_topic(name: string): Topic[];
@external("storage", "count_topics")
export declare function count_topics(): u64;
@external("storage", "count_topics_of")
export declare function count_topics_of(owner: string): u64;
@external("storage", "save_key")
export declare function save_key(key: Key, now: u64): void;
@external("storage", "delete_topic")
export declare function delete_topic(name: string): void;
@external("storage", "mark_accessed")
export declare function mark_accessed(name: string, time: u64): void;
@external("storage", "mark_replicated")
export declare function mark_replicated(name: string, time: u64): void;
@external("storage", "accessed_by")
export declare function accessed_by(cutoff: u64, limit: u32): string[];
@external("storage", "replicated_by")
export declare function replicated_by(cutoff: u64, limit: u32): string[];
