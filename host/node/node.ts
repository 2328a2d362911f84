import { existsSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { packageVersion } from "../build/package-version.js";
import { distBuiltin } from "../builtins/dist.js";
import { peerBuiltin } from "../builtins/peer.js";
import { Permissions } from "../builtins/permissions.js";
import { portableBuiltins } from "../builtins/portable.js";
import { srvBuiltin } from "../builtins/srv.js";
import { identityOf, primitives, startInterpreter } from "../client/platform.js";
import { NodeNetwork } from "../network/node-network.js";
import { ServiceTable } from "../particle/call.js";
import { ParticleEngine } from "../particle/engine.js";
import { objectService } from "../particle/object-service.js";
import { DEFAULT_TTL_MS } from "../particle/particle.js";
import { ScriptRunner } from "../particle/script-runner.js";
import { readServiceDefinition } from "../runtime/index.js";
import { type Deployment, type DeployOptions, deployService } from "./deploy.js";
import { homeFiles } from "./home.js";
import { startHttpServer } from "./http-server.js";
import { readOrCreateSeed, readSeed } from "./key-file.js";
import { ModuleStore } from "./module-store.js";
import { DEFAULT_TCP_PORT, DEFAULT_WS_PORT, type NodeOptions } from "./options.js";
import { ServiceHost } from "./service-host.js";

/** A running node. Its `call` and `run` start particles under the node's own key. */
export interface SkerryNode extends Pick<ScriptRunner, "call" | "run"> {
  readonly peerId: string;
  /** Two full multiaddrs and a URL. */
  readonly addresses: { readonly tcp: string; readonly ws: string; readonly http: string };
  /** Deploys the service of a Config.toml, building its modules if they have changed. */
  deploy(configPath: string, options?: DeployOptions): Promise<Deployment>;
  /** Lets scripts call an object's methods on this node. Each gets the call's context as its last argument. */
  registerService(serviceId: string, service: object): void;
  /** Leaves nothing that keeps the process alive. */
  stop(): Promise<void>;
}

export async function createNode(options: NodeOptions = {}): Promise<SkerryNode> {
  const {
    dataDir = homeFiles().dataDir,
    host = "127.0.0.1",
    tcpPort = DEFAULT_TCP_PORT,
    wsPort = DEFAULT_WS_PORT,
  } = options;
  const identity = identityOf(await readOrCreateSeed(join(dataDir, "key")));
  const { peerId } = identity;
  const log = pino({ level: options.logLevel ?? "warn", base: null }, process.stderr);
  const managers = [peerId, ...(await userKeys()), ...(options.managementKeys ?? [])];
  const permissions = new Permissions(managers, options.openDeploy ?? false);

  const table = new ServiceTable(portableBuiltins(primitives));
  const store = new ModuleStore();
  const services = new ServiceHost({ hostId: peerId, store, log, isReserved: (id) => table.has(id) });
  const engine: ParticleEngine = new ParticleEngine({
    identity,
    crypto: primitives,
    interpreter: await startInterpreter(identity, options.interpreter),
    dispatch: (call) => (table.has(call.serviceId) ? table : services).dispatch(call),
    forward: (particle, nextPeer) => network.send(particle, nextPeer),
    onFailure: ({ id, initPeerId }, error) => log.warn({ particle: id, initPeer: initPeerId }, error.message),
  });
  const network = await NodeNetwork.create(
    identity,
    {
      onMessage: (particle) => engine.receive(particle),
      onGarbage: (error, { remotePeer }) => log.warn({ peer: remotePeer.toString() }, `bad frame: ${error.message}`),
    },
    { host, tcpPort, wsPort },
  );
  const identify = (): object => ({
    external_addresses: network.addresses,
    node_version: packageVersion(),
    air_version: "0.62.0",
    spell_version: "",
    allowed_binaries: [],
  });
  table.set("peer", peerBuiltin({ identify, isConnected: (other) => network.isConnected(other) }));
  table.set("dist", distBuiltin(store, permissions));
  table.set("srv", srvBuiltin(services, permissions));

  const http = await startHttpServer(options.httpPort ?? 0);
  const stop = async (): Promise<void> => {
    await Promise.all([engine.stop(), network.stop(), services.stop(), http.stop()]);
  };
  try {
    await network.start();
    for (const address of options.bootstrap ?? []) await network.connect(address);
  } catch (error) {
    await stop();
    throw error;
  }

  const runner = new ScriptRunner(engine, peerId, DEFAULT_TTL_MS);
  const listening = (webSocket: boolean): string =>
    network.addresses.find((address) => address.includes("/ws/") === webSocket) as string;
  return {
    peerId,
    addresses: { tcp: listening(false), ws: listening(true), http: http.url },
    call: (...args) => runner.call(...args),
    run: (...args) => runner.run(...args),
    deploy: async (path, deployOptions) => deployService(runner, await readServiceDefinition(path), deployOptions),
    registerService: (serviceId, service) => table.set(serviceId, objectService(service)),
    stop,
  };
}

async function userKeys(): Promise<string[]> {
  const { key } = homeFiles();
  return existsSync(key) ? [identityOf(await readSeed(key)).peerId] : [];
}
