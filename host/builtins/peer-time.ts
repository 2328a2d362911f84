import type { Handlers } from "../particle/call.js";
import { MAX_TTL_MS } from "../particle/particle.js";
import { builtin } from "./builtin.js";
import { countOrDigits, option, text } from "./shapes.js";

/** The functions of `peer` that every peer has, clients too. */
export function peerTimeBuiltin(now: () => number = Date.now): Handlers {
  return {
    timestamp_ms: builtin({}, () => Math.floor(now())),
    timestamp_sec: builtin({}, () => Math.floor(now() / 1000)),
    timeout: builtin({ duration_ms: countOrDigits, message: option(text) }, async ({ duration_ms, message }, call) => {
      // No particle lives longer than this, and timers overflow on much longer waits.
      await sleep(Math.min(duration_ms, 2 * MAX_TTL_MS), call.signal);
      return message;
    }),
  };
}

function sleep(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, ms);
    signal.addEventListener("abort", wake);
  });
}
