// The rules of pub/sub. Each answer follows from the arguments alone.
export { reconcile } from "./admission";
export { live_entries, merge_entries } from "./order";
export { key_fault, merge_keys } from "./topics";
