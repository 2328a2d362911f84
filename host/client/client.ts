import { portableBuiltins } from "../builtins/portable.js";
import { RelayLink } from "../network/relay-link.js";
import { ServiceTable } from "../particle/call.js";
import { ParticleEngine } from "../particle/engine.js";
import { objectService } from "../particle/object-service.js";
import { DEFAULT_TTL_MS } from "../particle/particle.js";
import { type CallOptions, type Returned, type RunOptions, ScriptRunner } from "../particle/script-runner.js";
import { identityOf, primitives, startInterpreter, transports } from "./platform.js";

export interface ClientOptions {
  /** The client's key, as its 32-byte seed. Default: a new one. */
  readonly keyPair?: { readonly type: "Ed25519"; readonly source: Uint8Array | "random" };
  /** Default 7000. */
  readonly defaultTtlMs?: number;
}

/** A peer that reaches the network through one node, its relay. */
export interface Client {
  getPeerId(): string;
  getRelayPeerId(): string;
  /** Calls one function of a service, on the relay unless `options.peer` names another peer. */
  call(service: string, fn: string, args?: readonly unknown[], options?: CallOptions): Promise<unknown>;
  /** Runs an AIR script and gives what it passed to `returnService.run`. */
  run(script: string, options?: RunOptions): Promise<Returned[]>;
  /** Lets scripts call an object's methods on this peer. Each gets the call's context as its last argument. */
  registerService(serviceId: string, service: object): void;
  disconnect(): Promise<void>;
}

export async function createClient(relay: string, options: ClientOptions = {}): Promise<Client> {
  const source = options.keyPair?.source;
  const identity = identityOf(source === "random" ? undefined : source);
  const services = new ServiceTable(portableBuiltins(primitives));
  const engine: ParticleEngine = new ParticleEngine({
    identity,
    crypto: primitives,
    interpreter: await startInterpreter(identity),
    dispatch: (call) => services.dispatch(call),
    forward: async (particle, peerId) => (await opening).send(particle, peerId),
  });
  const opening = RelayLink.open(relay, {
    identity,
    transports: transports(),
    onParticle: (particle) => engine.receive(particle),
  });
  const link = await opening;
  const runner = new ScriptRunner(engine, link.relayPeerId, options.defaultTtlMs ?? DEFAULT_TTL_MS);

  return {
    getPeerId: () => identity.peerId,
    getRelayPeerId: () => link.relayPeerId,
    call: (...args) => runner.call(...args),
    run: (...args) => runner.run(...args),
    registerService: (serviceId, service) => services.set(serviceId, objectService(service)),
    async disconnect() {
      await engine.stop();
      await link.stop();
    },
  };
}
