// The functions of the rules module; ../rules describes them.
import { Entry, Horizon, Key, Plan } from "../model";

@external("rules", "reconcile")
export declare function reconcile(
  topic: string,
  stored: Entry[],
  incoming: Entry[],
  firsthand: bool,
  horizon: Horizon,
  limit: u32,
): Plan;
@external("rules", "live_entries")
export declare function live_entries(entries: Entry[], horizon: Horizon): Entry[];
@external("rules", "merge_entries")
export declare function merge_entries(entries: Entry[]): Entry[];
@external("rules", "key_fault")
export declare function key_fault(key: Key, now: u64): string;
@external("rules", "merge_keys")
export declare function merge_keys(stored: Key, copy: Key): Key;
