// The interface of pub/sub. It checks who calls and where arguments came from, asks the rules, and tells the storage.
export * from "./host-values";
export * from "./merges";
export * from "./replication";
export { clear_expired, set_expired_timeout, set_host_expired_timeout, set_stale_timeout } from "./time";
export { get_key_metadata, hold_key, register_key } from "./topics";
export { get_copy, get_values, put_value, withdraw_values } from "./values";
