import { type CryptoPrimitives, cryptoModule } from "../abi/crypto-module.js";
import { type CompiledModule, instantiateModule, type ModuleInstance } from "../abi/module.js";
import type { Identity } from "./identity.js";
import type { Particle } from "./particle.js";

export interface Invocation {
  /** Its data is what has just arrived, and may be empty. */
  readonly particle: Particle;
  /** This peer's last output for the particle. */
  readonly previousData: Uint8Array;
  readonly callResults: Uint8Array;
}

/** The record that `invoke` returns. */
export interface Outcome {
  readonly ret_code: number;
  readonly error_message: string;
  readonly data: Uint8Array;
  readonly next_peer_pks: readonly string[];
  readonly call_requests: Uint8Array;
}

export interface ScriptCheck {
  /** Empty if the script is sound. */
  readonly error: string;
  /** Those of the given variables that the script uses. */
  readonly needed: readonly string[];
}

/** Runs AIR for one peer, on this thread or another. */
export interface Interpreter {
  invoke(invocation: Invocation): Promise<Outcome>;
  check(script: string, givenVariables: readonly string[]): Promise<ScriptCheck>;
  stop(): Promise<void>;
}

/** Frames are bounded before they get here, so the interpreter's own size limits stay out of the way. */
const NO_SIZE_LIMIT = 2 ** 32;
const ED25519_KEY_FORMAT = 0;

/** Runs `artifacts/air.wasm`, or another module with AquaVM's interface, on this thread. */
export class InlineInterpreter implements Interpreter {
  readonly #instantiate: () => ModuleInstance;
  readonly #peerId: string;
  /** AquaVM has only `invoke` of the functions that we use. */
  readonly #extras: ReadonlySet<string>;
  readonly #secretKey: Uint8Array;
  #instance: ModuleInstance | undefined;

  constructor(module: CompiledModule, identity: Identity, primitives: CryptoPrimitives) {
    const crypto = cryptoModule(primitives, (message) => identity.sign(message));
    this.#instantiate = () => instantiateModule(module, { modules: { crypto } });
    this.#peerId = identity.peerId;
    this.#extras = new Set(module.interface.exports.map(({ name }) => name));
    // Ours asks the host to sign and never sees the key. AquaVM, which an operator may choose, signs for itself.
    const signsThroughHost = module.interface.imports.some(({ name }) => name === "sign_as_peer");
    this.#secretKey = signsThroughHost ? new Uint8Array() : identity.seed;
  }

  invoke({ particle, previousData, callResults }: Invocation): Promise<Outcome> {
    const parameters = {
      init_peer_id: particle.initPeerId,
      current_peer_id: this.#peerId,
      timestamp: particle.timestamp,
      ttl: particle.ttl,
      key_format: ED25519_KEY_FORMAT,
      secret_key_bytes: this.#secretKey,
      particle_id: particle.id,
      air_size_limit: NO_SIZE_LIMIT,
      particle_size_limit: NO_SIZE_LIMIT,
      call_result_size_limit: NO_SIZE_LIMIT,
      hard_limit_enabled: false,
    };
    return this.#call("invoke", [particle.script, previousData, particle.data, parameters, callResults]);
  }

  async check(script: string, givenVariables: readonly string[]): Promise<ScriptCheck> {
    if (!this.#extras.has("check_script")) {
      const words = new Set(script.split(/[^\p{Alphabetic}\p{N}_-]+/u));
      return { error: "", needed: givenVariables.filter((name) => words.has(name)) };
    }
    return this.#call("check_script", [script, givenVariables]);
  }

  async stop(): Promise<void> {
    this.#instance = undefined;
  }

  async #call<Result>(name: string, args: unknown[]): Promise<Result> {
    this.#instance ??= this.#instantiate();
    try {
      return this.#instance.call(name, args) as Result;
    } catch (error) {
      // A trap leaves the module's heap in no known state.
      this.#instance = undefined;
      throw error;
    }
  }
}
