// What the registry and pub/sub limit alike.
import { Fault, sizeFault, textFault } from "./fault";

export const CLOCK_TOLERANCE_SEC: u64 = 60;
/** For a label or a topic. */
export const MAX_NAME_BYTES = 1024;
export const MAX_VALUE_BYTES = 4096;
/** For `relay_id` and for `service_id`. */
export const MAX_IDS = 4;
export const MAX_ID_BYTES = 256;
/** How many entries one call may bring. */
export const MAX_BATCH = 16384;
/** How many resources or topics one call lists. */
export const PAGE_SIZE: u32 = 100;

/** Checks the fields that a record and a subscription share. */
export function payloadFault(value: string, relayIds: string[], serviceIds: string[]): Fault {
  return (
    textFault("value", value, MAX_VALUE_BYTES) || idsFault("relay_id", relayIds) || idsFault("service_id", serviceIds)
  );
}

export function batchFault(count: i32): Fault {
  return sizeFault("The list", count, MAX_BATCH, "entries");
}

function idsFault(what: string, ids: string[]): Fault {
  let fault = sizeFault(what, ids.length, MAX_IDS, "elements");
  for (let index = 0; !fault && index < ids.length; index++) fault = textFault(what, ids[index], MAX_ID_BYTES);
  return fault;
}

export function isInFuture(time: u64, now: u64): bool {
  return time > now + CLOCK_TOLERANCE_SEC;
}

/** `seconds` before `now`, but not before the epoch. */
export function ago(now: u64, seconds: u64): u64 {
  return now > seconds ? now - seconds : 0;
}
