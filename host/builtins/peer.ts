import type { Handlers } from "../particle/call.js";
import { builtin } from "./builtin.js";
import { peerTimeBuiltin } from "./peer-time.js";
import { text } from "./shapes.js";

export interface PeerComponents {
  /** The `Info` record of aqua-lib. */
  identify(): object;
  isConnected(peerId: string): boolean;
}

export function peerBuiltin(node: PeerComponents): Handlers {
  return {
    ...peerTimeBuiltin(),
    identify: builtin({}, () => node.identify()),
    is_connected: builtin({ peer: text }, ({ peer }) => node.isConnected(peer)),
  };
}
