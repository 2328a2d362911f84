// poll_oneoff, by which a module sleeps.
//
//   subscription: | user data: u64 | kind: u8 at 8 | clock: u32 at 16 | time: u64 at 24 | flags: u16 at 40 |  48 bytes
//   event:        | user data: u64 | errno: u16 at 8 | kind: u8 at 10 |                                       32 bytes
import type { Guest } from "../../abi/guest.js";
import { ERRNO } from "./errno.js";

const [SUBSCRIPTION_BYTES, EVENT_BYTES] = [48, 32];
const MAX_SUBSCRIPTIONS = 1024;
const CLOCK_KIND = 0;
const REALTIME_CLOCK = 0;
const ABSOLUTE_TIME = 1;

type Poll = (subscriptions: number, events: number, count: number, resultAt: number) => number;

export function pollCall(guest: Guest, callTimeoutMs: number): Poll {
  return (subscriptions, events, count, resultAt) => {
    if (count <= 0 || count > MAX_SUBSCRIPTIONS) return ERRNO.invalid;
    const start = guest.check(subscriptions, count * SUBSCRIPTION_BYTES);
    const asked = Array.from({ length: count }, (_, index) => read(guest.view, start + index * SUBSCRIPTION_BYTES));
    const waitMs = Math.min(...asked.map((each) => each.waitMs));
    if (waitMs > callTimeoutMs) {
      throw new Error(`it asked to sleep for ${Math.round(waitMs)} ms, but call_timeout_ms is ${callTimeoutMs}`);
    }
    if (waitMs > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, waitMs);

    const due = asked.filter((each) => each.waitMs === waitMs);
    for (const [index, { userData, kind }] of due.entries()) {
      const at = guest.check(events + index * EVENT_BYTES, EVENT_BYTES);
      guest.slice(at, EVENT_BYTES).fill(0)[10] = kind;
      guest.view.setBigUint64(at, userData, true);
    }
    guest.view.setUint32(guest.check(resultAt, 4), due.length, true);
    return ERRNO.success;
  };
}

function read(view: DataView, at: number): { userData: bigint; kind: number; waitMs: number } {
  const [userData, kind] = [view.getBigUint64(at, true), view.getUint8(at + 8)];
  // Files are always ready.
  if (kind !== CLOCK_KIND) return { userData, kind, waitMs: 0 };
  const now = view.getUint32(at + 16, true) === REALTIME_CLOCK ? Date.now() : performance.now();
  const from = view.getUint16(at + 40, true) & ABSOLUTE_TIME ? now : 0;
  return { userData, kind, waitMs: Math.max(0, Number(view.getBigUint64(at + 24, true)) / 1e6 - from) };
}
