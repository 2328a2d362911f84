import { tcp } from "@libp2p/tcp";
import { webSockets } from "@libp2p/websockets";
import type { Libp2pOptions } from "libp2p";
import { type ClientOptions, WebSocket } from "ws";

const ABNORMAL_CLOSURE = 1006;
/** A peer that never answers our goodbye would keep the process alive for 30 s. */
const CLOSE_TIMEOUT_MS = 1000;

/** libp2p drops a connection by closing it with a code that may not be sent, which would leave the socket open. */
class DroppableWebSocket extends WebSocket {
  constructor(address: string | URL, protocols?: string | string[]) {
    super(address, protocols, { closeTimeout: CLOSE_TIMEOUT_MS } as ClientOptions);
    // libp2p gives up a dial by no longer listening. The socket would live on, and its error end the process.
    this.on("error", () => {});
    this.on("removeListener", (event) => {
      if (event === "open" && this.readyState === WebSocket.CONNECTING) this.terminate();
    });
  }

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
