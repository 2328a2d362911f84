import { isIPv6 } from "node:net";
import { identify } from "@libp2p/identify";
import type { Connection, Libp2p } from "@libp2p/interface";
import { peerIdFromString } from "@libp2p/peer-id";
import { ping } from "@libp2p/ping";
import { createLibp2p } from "libp2p";
import { messageOf, SendError } from "../particle/errors.js";
import { type Identity, publicKeyOf } from "../particle/identity.js";
import type { Particle } from "../particle/particle.js";
import { dialAddress } from "./address.js";
import { FrameChannel, type FrameListener } from "./frame-channel.js";
import { sharedLibp2pOptions } from "./libp2p-options.js";
import { nodeTransports } from "./node-transports.js";
import { particleProtocol } from "./particle-frame.js";

export interface NodeNetworkInit {
  readonly host: string;
  readonly tcpPort: number;
  readonly wsPort: number;
}

/** libp2p's defaults suit strangers on many hosts, and refuse a handful of clients behind one address. */
const CONNECTION_LIMITS = {
  inboundConnectionThreshold: 1000,
  maxIncomingPendingConnections: 256,
  maxConnections: 1000,
};

/** A node's side of the network: it listens on TCP and WebSocket, and carries particles to and from its peers. */
export class NodeNetwork {
  readonly #libp2p: Libp2p;
  readonly #particles: FrameChannel<Particle>;

  static async create(
    identity: Identity,
    listener: FrameListener<Particle>,
    init: NodeNetworkInit,
  ): Promise<NodeNetwork> {
    const host = `/${isIPv6(init.host) ? "ip6" : "ip4"}/${init.host}`;
    const libp2p = await createLibp2p({
      ...(await sharedLibp2pOptions(identity)),
      addresses: { listen: [`${host}/tcp/${init.tcpPort}`, `${host}/tcp/${init.wsPort}/ws`] },
      transports: nodeTransports(),
      services: { identify: identify(), ping: ping() },
      connectionManager: CONNECTION_LIMITS,
    });
    return new NodeNetwork(libp2p, listener);
  }

  private constructor(libp2p: Libp2p, listener: FrameListener<Particle>) {
    this.#libp2p = libp2p;
    this.#particles = new FrameChannel(libp2p, particleProtocol, listener);
  }

  async start(): Promise<void> {
    await this.#particles.start();
    await this.#libp2p.start();
  }

  async stop(): Promise<void> {
    await this.#libp2p.stop();
  }

  /** Full multiaddrs, with the peer id. */
  get addresses(): string[] {
    return this.#libp2p.getMultiaddrs().map(String);
  }

  async connect(address: string): Promise<void> {
    await dialAddress(this.#libp2p, address);
  }

  isConnected(peerId: string): boolean {
    return this.#connectionTo(peerId) !== undefined;
  }

  async send(particle: Particle, peerId: string): Promise<void> {
    const connection = this.#connectionTo(peerId);
    if (!connection) throw new SendError(peerId, "this node is not connected to it");
    try {
      await this.#particles.send(connection, particle);
    } catch (cause) {
      throw new SendError(peerId, messageOf(cause), { cause });
    }
  }

  /** The newest, since a client that has come back may have left a dead one behind. */
  #connectionTo(peerId: string): Connection | undefined {
    if (!publicKeyOf(peerId)) return undefined;
    return this.#libp2p.getConnections(peerIdFromString(peerId)).findLast(({ status }) => status === "open");
  }
}
