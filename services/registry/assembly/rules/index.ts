// The registry's rules. Each answer follows from the arguments alone.
export { reconcile } from "./admission";
export { key_digest, key_id, metadata_digest, permit_digest, record_digest, tombstone_digest } from "./digests";
export { merge_entries, newest_keys } from "./merging";
export { key_supersedes, live_entries } from "./order";
export { key_fault, metadata_fault, unpermitted } from "./validity";
