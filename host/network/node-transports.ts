import { tcp } from "@libp2p/tcp";
import { webSockets } from "@libp2p/websockets";
import type { Libp2pOptions } from "libp2p";
import { WebSocket } from "ws";

const ABNORMAL_CLOSURE = 1006;

/** libp2p drops a connection by closing it with a code that may not be sent, which would leave the socket open. */
class DroppableWebSocket extends WebSocket {
  override close(code?: number, reason?: string | Buffer): void {
    if (code === ABNORMAL_CLOSURE) this.terminate();
    else super.close(code, reason);
  }
}

/** TCP and WebSocket on Node. */
export function nodeTransports(): NonNullable<Libp2pOptions["transports"]> {
  // libp2p dials with the global class, which came after Node 20.
  globalThis.WebSocket ??= DroppableWebSocket as unknown as typeof globalThis.WebSocket;
  return [tcp(), webSockets()];
}
