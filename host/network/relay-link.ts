import { identify } from "@libp2p/identify";
import type { Connection, Libp2p } from "@libp2p/interface";
import { ping } from "@libp2p/ping";
import { createLibp2p, type Libp2pOptions } from "libp2p";
import { messageOf, SendError } from "../particle/errors.js";
import type { Identity } from "../particle/identity.js";
import type { Particle } from "../particle/particle.js";
import { dialAddress } from "./address.js";
import { FrameChannel } from "./frame-channel.js";
import { sharedLibp2pOptions } from "./libp2p-options.js";
import { particleProtocol } from "./particle-frame.js";

export interface RelayLinkComponents {
  readonly identity: Identity;
  readonly transports: Libp2pOptions["transports"];
  onParticle(particle: Particle): void;
}

/** A client's one connection, to its relay. */
export class RelayLink {
  readonly relayPeerId: string;
  readonly #libp2p: Libp2p;
  readonly #particles: FrameChannel<Particle>;
  readonly #connection: Connection;

  static async open(address: string, { identity, transports, onParticle }: RelayLinkComponents): Promise<RelayLink> {
    const libp2p = await createLibp2p({
      ...(await sharedLibp2pOptions(identity)),
      transports,
      services: { identify: identify(), ping: ping() },
      // Browsers refuse private addresses by default, but this one is the user's own choice.
      connectionGater: { denyDialMultiaddr: () => false },
    });
    const particles = new FrameChannel(libp2p, particleProtocol, { onMessage: onParticle });
    try {
      await particles.start();
      await libp2p.start();
      return new RelayLink(libp2p, particles, await dialAddress(libp2p, address));
    } catch (error) {
      await libp2p.stop();
      throw error;
    }
  }

  private constructor(libp2p: Libp2p, particles: FrameChannel<Particle>, connection: Connection) {
    this.relayPeerId = connection.remotePeer.toString();
    this.#libp2p = libp2p;
    this.#particles = particles;
    this.#connection = connection;
  }

  async send(particle: Particle, peerId: string): Promise<void> {
    if (peerId !== this.relayPeerId) {
      const advice = 'pass through it first, as with (call relay ("op" "noop") [])';
      throw new SendError(peerId, `a client reaches only its relay, ${this.relayPeerId}; ${advice}`);
    }
    try {
      await this.#particles.send(this.#connection, particle);
    } catch (cause) {
      throw new SendError(peerId, messageOf(cause), { cause });
    }
  }

  async stop(): Promise<void> {
    await this.#libp2p.stop();
  }
}
