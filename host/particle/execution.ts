import { stringifyJson } from "../abi/json.js";
import type { Call } from "./call.js";
import {
  argumentsOf,
  type CallRequest,
  type CallResult,
  type CallResults,
  decodeCallRequests,
  encodeCallResults,
  tetrapletsOf,
} from "./call-codec.js";
import { InterpreterError, messageOf, ParticleRefusedError } from "./errors.js";
import type { Interpreter, Outcome } from "./interpreter.js";
import { NO_DATA, type Particle } from "./particle.js";

/** What an execution needs from its peer. */
export interface ExecutionComponents {
  readonly interpreter: Interpreter;
  dispatch(call: Call): unknown;
  /** Settles when the particle is on its way to the peer. */
  forward(particle: Particle, peerId: string): Promise<void>;
  onFailure(error: Error): void;
  /** Nothing is left to run, serve or send until more data arrives. */
  onIdle(): void;
}

/** Arrivals of one particle that may wait for the interpreter. */
export const MAX_WAITING_ARRIVALS = 1024;
/** How long one particle may keep the thread before the network gets a turn. */
const TIME_SLICE_MS = 10;

const NO_RESULTS = encodeCallResults({});
const UNUSED_CALL_RESULTS = 30000;

/** Errors that a script could have caught still give new data, calls and next peers. The others give nothing. */
const isUncaught = (code: number): boolean => code >= 10000 && code < 20000;

/**
 * One particle on one peer, from its first arrival to its end. Runs of the interpreter take turns, since each builds
 * on the data of the one before; the calls that they ask for run concurrently.
 */
export class Execution {
  readonly particle: Particle;
  readonly #components: ExecutionComponents;
  readonly #arrivals: Uint8Array[] = [];
  #data = NO_DATA;
  #results: CallResults | undefined;
  #pendingEffects = 0;
  #running = false;
  #ended = false;
  #abort: AbortController | undefined;

  constructor(particle: Particle, components: ExecutionComponents) {
    this.particle = { ...particle, data: NO_DATA };
    this.#components = components;
  }

  /** Merges in data that has arrived. */
  accept(data: Uint8Array): void {
    if (this.#arrivals.length >= MAX_WAITING_ARRIVALS) {
      throw new ParticleRefusedError("overload", `${MAX_WAITING_ARRIVALS} copies of it are waiting already`);
    }
    this.#arrivals.push(data);
    this.#wake();
  }

  end(): void {
    this.#ended = true;
    this.#abort?.abort();
  }

  /** Made on demand: few calls wait for long enough to need it. */
  get signal(): AbortSignal {
    this.#abort ??= new AbortController();
    if (this.#ended) this.#abort.abort();
    return this.#abort.signal;
  }

  #wake(): void {
    if (this.#running) return;
    this.#running = true;
    // Results that come in the same tick then share one run.
    queueMicrotask(() => void this.#work());
  }

  async #work(): Promise<void> {
    let sliceEnd = performance.now() + TIME_SLICE_MS;
    while (!this.#ended && (this.#results || this.#arrivals.length > 0)) {
      await this.#run().catch((error: Error) => this.#components.onFailure(error));
      if (performance.now() > sliceEnd) {
        await new Promise((resolve) => setTimeout(resolve));
        sliceEnd = performance.now() + TIME_SLICE_MS;
      }
    }
    this.#running = false;
    if (!this.#ended && this.#pendingEffects === 0) this.#components.onIdle();
  }

  async #run(): Promise<void> {
    // Results never share a run with an arrival: if its data were refused, they would be lost with it.
    const results = this.#results;
    this.#results = undefined;
    const outcome = await this.#components.interpreter.invoke({
      particle: results ? this.particle : { ...this.particle, data: this.#arrivals.shift() ?? NO_DATA },
      previousData: this.#data,
      callResults: results ? encodeCallResults(results) : NO_RESULTS,
    });
    if (this.#ended) return;
    const code = outcome.ret_code;
    const succeeded = code === 0 || code === UNUSED_CALL_RESULTS;
    if (succeeded || isUncaught(code)) this.#apply(outcome);
    if (!succeeded) throw new InterpreterError(code, outcome.error_message);
  }

  #apply({ data, next_peer_pks: nextPeers, call_requests: requests }: Outcome): void {
    this.#data = data;
    for (const peerId of nextPeers) {
      const sending = this.#components.forward({ ...this.particle, data }, peerId);
      this.#await(sending.catch((error: Error) => this.#components.onFailure(error)));
    }
    for (const request of decodeCallRequests(requests)) this.#serve(request);
  }

  #serve(request: CallRequest): void {
    const answer = (result: CallResult): void => {
      this.#results ??= {};
      this.#results[request.id] = result;
    };
    try {
      const value = this.#components.dispatch(new ServedCall(request, this));
      if (isThenable(value)) this.#await(Promise.resolve(value).then(success).catch(failure).then(answer));
      else answer(success(value));
    } catch (error) {
      answer(failure(error));
    }
  }

  #await(effect: Promise<void>): void {
    this.#pendingEffects++;
    void effect.then(() => {
      this.#pendingEffects--;
      this.#wake();
    });
  }
}

class ServedCall implements Call {
  readonly serviceId: string;
  readonly functionName: string;
  readonly args: Call["args"];
  readonly tetraplets: Call["tetraplets"];
  readonly particle: Particle;
  readonly #execution: Execution;

  constructor(request: CallRequest, execution: Execution) {
    this.serviceId = request.serviceId;
    this.functionName = request.functionName;
    this.args = argumentsOf(request);
    this.tetraplets = tetrapletsOf(request);
    this.particle = execution.particle;
    this.#execution = execution;
  }

  get signal(): AbortSignal {
    return this.#execution.signal;
  }
}

function success(value: unknown): CallResult {
  return { ret_code: 0, result: stringifyJson(value ?? null) };
}

function failure(error: unknown): CallResult {
  return { ret_code: 1, result: JSON.stringify(messageOf(error).toWellFormed()) };
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}
