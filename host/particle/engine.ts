import type { CryptoPrimitives } from "../abi/crypto-module.js";
import { admit } from "./admission.js";
import type { Call, ServiceTable } from "./call.js";
import { ExpirationError, PeerStoppedError } from "./errors.js";
import { Execution } from "./execution.js";
import type { Identity } from "./identity.js";
import type { Interpreter } from "./interpreter.js";
import { createParticle, deadlineOf, keyOf, NO_DATA, type Particle } from "./particle.js";

export interface EngineComponents {
  readonly identity: Identity;
  readonly crypto: CryptoPrimitives;
  readonly interpreter: Interpreter;
  /** Serves a call to one of this peer's services. */
  dispatch(call: Call): unknown;
  /** Settles when the particle is on its way to the peer. */
  forward(particle: Particle, peerId: string): Promise<void>;
  /** Hears of every particle that is refused or fails here. */
  onFailure?(particle: Particle, error: Error): void;
}

/** Whoever started a particle on this peer, and follows it. */
export interface Origin {
  /** Services for this particle alone. They come before the peer's own. */
  readonly services: ServiceTable;
  /** May be called several times. The last is at the particle's end, with an ExpirationError or a PeerStoppedError. */
  onFailure(error: Error): void;
  /** This peer has done all that it can until data comes back. */
  onIdle?(): void;
}

interface LiveParticle {
  readonly execution: Execution;
  readonly origin: Origin | undefined;
  readonly expiry: ReturnType<typeof setTimeout>;
}

/** Runs the particles of one peer, node or client, and keeps the state of each until its TTL ends. */
export class ParticleEngine {
  readonly #components: EngineComponents;
  readonly #live = new Map<string, LiveParticle>();
  #stopped = false;

  constructor(components: EngineComponents) {
    this.#components = components;
  }

  get peerId(): string {
    return this.#components.identity.peerId;
  }

  get interpreter(): Interpreter {
    return this.#components.interpreter;
  }

  /** Takes in a particle from the network. */
  receive(particle: Particle): void {
    if (this.#stopped) return;
    try {
      // Of a known particle only the data is taken, so the rest needs no second check.
      let live = this.#live.get(keyOf(particle));
      if (!live) {
        admit(particle, this.#components.crypto);
        live = this.#open(particle);
      }
      live.execution.accept(particle.data);
    } catch (error) {
      this.#components.onFailure?.(particle, error as Error);
    }
  }

  /** Signs a script and starts it here. */
  launch(script: string, ttl: number, origin: Origin): Particle {
    if (this.#stopped) throw new PeerStoppedError();
    const particle = createParticle(this.#components.identity, script, ttl);
    this.#open(particle, origin).execution.accept(NO_DATA);
    return particle;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    for (const key of this.#live.keys()) this.#close(key, () => new PeerStoppedError());
    await this.#components.interpreter.stop();
  }

  #open(particle: Particle, origin?: Origin): LiveParticle {
    const { interpreter, dispatch, forward, onFailure } = this.#components;
    const execution: Execution = new Execution(particle, {
      interpreter,
      forward,
      dispatch: (call) => (origin?.services.find(call) ?? dispatch)(call),
      onFailure: (error) => {
        origin?.onFailure(error);
        onFailure?.(execution.particle, error);
      },
      onIdle: () => origin?.onIdle?.(),
    });
    const key = keyOf(particle);
    const expire = (): void => this.#close(key, () => new ExpirationError(execution.particle));
    const live = { execution, origin, expiry: setTimeout(expire, deadlineOf(particle) - Date.now()) };
    this.#live.set(key, live);
    return live;
  }

  #close(key: string, reason: () => Error): void {
    const live = this.#live.get(key);
    if (!live) return;
    this.#live.delete(key);
    clearTimeout(live.expiry);
    live.execution.end();
    live.origin?.onFailure(reason());
  }
}
