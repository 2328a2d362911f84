import type { LevelWithSilent } from "pino";

export const DEFAULT_TCP_PORT = 7777;
export const DEFAULT_WS_PORT = 9999;
export const DEFAULT_HTTP_PORT = 18080;

export interface NodeOptions {
  /** Where the node keeps its key and state. Default: `data` in `SKERRY_HOME`. */
  readonly dataDir?: string;
  /** The address to listen on. Default 127.0.0.1, which no other machine can reach. */
  readonly host?: string;
  /** Default 7777; 0 takes any free port. */
  readonly tcpPort?: number;
  /** Default 9999; 0 takes any free port. */
  readonly wsPort?: number;
  /** Default: any free port. */
  readonly httpPort?: number;
  /** Multiaddrs of nodes to join. */
  readonly bootstrap?: readonly string[];
  /** Peer ids that may deploy and manage. The node's own key may too, and so may the key in `SKERRY_HOME`. */
  readonly managementKeys?: readonly string[];
  /** Lets anyone deploy. Default false. */
  readonly openDeploy?: boolean;
  /** The file of another interpreter with AquaVM's interface, such as its `avm.wasm`. */
  readonly interpreter?: string;
  /** Logs go to stderr, one JSON object a line. Default "warn". */
  readonly logLevel?: LevelWithSilent;
}
