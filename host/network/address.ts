import type { Connection, Libp2p } from "@libp2p/interface";
import { type Multiaddr, multiaddr } from "@multiformats/multiaddr";
import { ConnectionError, messageOf } from "../particle/errors.js";
import { withTimeout } from "./waiting.js";

export const DIAL_TIMEOUT_MS = 10_000;

export function parseAddress(address: string): Multiaddr {
  try {
    const parsed = multiaddr(address);
    if (parsed.getComponents().length === 0) throw new Error("it is empty");
    return parsed;
  } catch (cause) {
    const example = "/ip4/127.0.0.1/tcp/7777/p2p/PEER_ID";
    throw new ConnectionError(`"${address}" is not a multiaddr such as ${example}: ${messageOf(cause)}`, { cause });
  }
}

/** An address without a peer id takes whichever peer answers there. */
export async function dialAddress(
  libp2p: Libp2p,
  address: string,
  signal?: AbortSignal,
  timeoutMs = DIAL_TIMEOUT_MS,
): Promise<Connection> {
  const target = parseAddress(address);
  try {
    return await withTimeout(timeoutMs, signal, (limit) => libp2p.dial(target, { signal: limit }));
  } catch (cause) {
    // A failed WebSocket gives an event, not an error.
    const reason = (cause as Partial<Error>).message || "nothing answers there";
    throw new ConnectionError(`cannot connect to ${address}: ${reason}`, { cause });
  }
}
