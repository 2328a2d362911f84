// What a client needs from a browser. The browser bundle has this file in place of ../platform.ts.
import { webSockets } from "@libp2p/websockets";
import type { Libp2pOptions } from "libp2p";
import { WorkerInterpreter } from "./worker-interpreter.js";

export { identityOf, primitives } from "./crypto.js";

export const startInterpreter = WorkerInterpreter.start;

export function transports(): Libp2pOptions["transports"] {
  return [webSockets()];
}
