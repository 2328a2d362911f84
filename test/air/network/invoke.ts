import { decode, encode } from "@msgpack/msgpack";
import { parse, stringify } from "lossless-json";
import type { Tetraplet } from "../../../host/abi/call-parameters.js";
import type { Interpreter } from "./interpreters.js";
import { itemsAsJson } from "./message-pack.js";
import { A } from "./peers.js";

export interface Invocation {
  readonly script: string;
  readonly previous?: Uint8Array;
  readonly data?: Uint8Array;
  /** By call id. */
  readonly results?: Record<number, CallResult>;
  /** Stands in for `results`, byte for byte. */
  readonly packedResults?: Uint8Array;
  /** Default: peer A. */
  readonly initPeerId?: string;
  readonly particleId?: string;
  /** Replaces fields of the interpreter's parameters, such as `air_size_limit`. */
  readonly parameters?: object;
}

/** The host's answer to a call. `result` is raw text, which need not be JSON. */
export interface CallResult {
  readonly ret_code: number;
  readonly result: string;
}

export interface CallRequest {
  readonly id: number;
  readonly service: string;
  readonly function: string;
  /** Each argument as JSON text, in which `1` and `1.0` differ and every digit counts. */
  readonly arguments: string[];
  readonly tetraplets: Tetraplet[][];
}

export interface Outcome {
  readonly code: number;
  readonly message: string;
  readonly data: Uint8Array;
  /** Sorted. */
  readonly nextPeers: string[];
  /** In the order of their ids. */
  readonly requests: CallRequest[];
  /** Which size limits were passed: `air`, `particle` or `call_result`. */
  readonly exceeded: string[];
}

export const PARTICLE_ID = "pid";
const MESSAGE_PACK_PREFIX = Uint8Array.of(0x81, 0x04);
const NO_DATA = new Uint8Array();

export const success = (value: unknown): CallResult => ({ ret_code: 0, result: stringify(value) ?? "null" });
export const failure = (text: string, code = 1): CallResult => ({ ret_code: code, result: text });

/** A request's arguments as values. Integers past 2^53 are bigint. */
export function argumentValues(request: CallRequest): unknown[] {
  const toNumber = (text: string) => (/^-?\d+$/.test(text) && !Number.isSafeInteger(+text) ? BigInt(text) : +text);
  return request.arguments.map((text) => parse(text, null, toNumber));
}

export function parametersOf({ peer }: Interpreter, invocation: Partial<Invocation> = {}): object {
  return {
    init_peer_id: invocation.initPeerId ?? A,
    current_peer_id: peer.id,
    timestamp: 1_700_000_000_000,
    ttl: 7000,
    key_format: 0,
    secret_key_bytes: peer.seed,
    particle_id: invocation.particleId ?? PARTICLE_ID,
    air_size_limit: 2 ** 32,
    particle_size_limit: 2 ** 32,
    call_result_size_limit: 2 ** 32,
    hard_limit_enabled: false,
    ...invocation.parameters,
  };
}

export function packResults(results: object): Uint8Array {
  return Buffer.concat([MESSAGE_PACK_PREFIX, encode(results)]);
}

/** Runs the interpreter once, as its peer. */
export function invoke(interpreter: Interpreter, invocation: Invocation): Outcome {
  const { script, previous = NO_DATA, data = NO_DATA, results = {} } = invocation;
  const packed = invocation.packedResults ?? packResults(results);
  const outcome = interpreter.call("invoke", [script, previous, data, parametersOf(interpreter, invocation), packed]);
  return {
    code: Number(outcome.ret_code),
    message: outcome.error_message,
    data: outcome.data,
    nextPeers: outcome.next_peer_pks.toSorted(),
    requests: readRequests(outcome.call_requests),
    exceeded: ["air", "particle", "call_result"].filter((limit) => outcome[`${limit}_size_limit_exceeded`]),
  };
}

function readRequests(packed: Uint8Array): CallRequest[] {
  if (packed.length === 0) return [];
  return Object.entries(decode(packed.subarray(MESSAGE_PACK_PREFIX.length))).map(([id, request]) => ({
    id: Number(id),
    service: request.service_id,
    function: request.function_name,
    arguments: itemsAsJson(request.arguments),
    tetraplets: decode(request.tetraplets) as Tetraplet[][],
  }));
}
