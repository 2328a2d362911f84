import type { Tetraplet } from "../abi/call-parameters.js";
import { type Handlers, ServiceTable } from "./call.js";
import type { ParticleEngine } from "./engine.js";
import { ExpirationError, ScriptError, ScriptSyntaxError } from "./errors.js";

export interface CallOptions {
  /** The peer that has the service. Default: the relay. */
  readonly peer?: string;
  /** Milliseconds. */
  readonly ttl?: number;
}

/** The arguments of one call of `returnService.run`. */
export interface Returned {
  readonly args: readonly unknown[];
  readonly tetraplets: readonly (readonly Tetraplet[])[];
}

export interface RunOptions {
  /** Each key is a variable of the script, beside `relay` and `returnService`. */
  readonly data?: Readonly<Record<string, unknown>>;
  /** Milliseconds. */
  readonly ttl?: number;
  /** Goes on until the TTL ends. Without it, a script is done when one side of each `par` is. */
  readonly wait?: boolean;
  /** Hears of each `returnService.run` as it comes. */
  readonly onReturn?: (returned: Returned) => void;
}

const VARIABLE_NAME = /^[\p{Alphabetic}\p{N}_-]+$/u;

const onInitPeer = (service: string, fn: string, rest: string): string =>
  `(call %init_peer_id% ("${service}" "${fn}") ${rest})`;

/** Joins instructions in a balanced tree, so that many do not nest deeply. */
function join(kind: "seq" | "par", parts: readonly string[]): string {
  if (parts.length <= 1) return parts[0] ?? "(null)";
  const middle = parts.length >> 1;
  return `(${kind} ${join(kind, parts.slice(0, middle))} ${join(kind, parts.slice(middle))})`;
}

/** Starts scripts on a peer and waits for their end. Values reach a script as data, never as part of its text. */
export class ScriptRunner {
  readonly #engine: ParticleEngine;
  readonly #relay: string;
  readonly #defaultTtl: number;
  /** A client is reached only through its relay, so a script passes there on its way back. */
  readonly #viaRelay: string[];

  /** A peer that has no relay is its own. */
  constructor(engine: ParticleEngine, relayPeerId: string, defaultTtl: number) {
    this.#engine = engine;
    this.#relay = relayPeerId;
    this.#defaultTtl = defaultTtl;
    this.#viaRelay = relayPeerId === engine.peerId ? [] : [`(call "${relayPeerId}" ("op" "noop") [])`];
  }

  /** Calls one function of one service. */
  call(service: string, fn: string, args: readonly unknown[] = [], options: CallOptions = {}): Promise<unknown> {
    const { peer = this.#relay, ttl } = options;
    const hops = peer === this.#relay || peer === this.#engine.peerId ? [] : this.#viaRelay;
    const values = args.map((_, index) => `request.$.args.[${index}]`).join(" ");
    const call = `(call request.$.peer (request.$.service request.$.fn) [${values}] result)`;
    const script = withAnswer(["request"], [...hops, call], hops, "result");
    return this.#launch(script, { request: { peer, service, fn, args } }, {}, { ttl });
  }

  /** Runs a script and gives what it passed to `returnService.run`. */
  async run(script: string, options: RunOptions = {}): Promise<Returned[]> {
    const data = { relay: this.#relay, returnService: "returnService", ...options.data };
    const given = Object.keys(data).filter((name) => VARIABLE_NAME.test(name));
    const { error, needed } = await this.#engine.interpreter.check(script, given);
    if (error) throw new ScriptSyntaxError(error);

    const returns: Returned[] = [];
    const returnService: Handlers = {
      run: ({ args, tetraplets }) => {
        returns.push({ args, tetraplets });
        options.onReturn?.({ args, tetraplets });
      },
    };
    // The line feeds keep a comment on the script's last line from swallowing what follows.
    await this.#launch(withAnswer(needed, [`\n${script}\n`], this.#viaRelay, ""), data, { returnService }, options);
    return returns;
  }

  #launch(
    script: string,
    data: Readonly<Record<string, unknown>>,
    services: Readonly<Record<string, Handlers>>,
    { ttl = this.#defaultTtl, wait = false }: RunOptions,
  ): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#engine.launch(script, ttl, {
        services: new ServiceTable({
          ...services,
          getDataSrv: Object.fromEntries(Object.entries(data).map(([name, value]) => [name, () => value])),
          callbackSrv: { response: ({ args }) => (wait ? undefined : resolve(args[0])) },
          errorHandlingSrv: { error: ({ args }) => reject(new ScriptError(args[0])) },
        }),
        onFailure: (error) => (wait && error instanceof ExpirationError ? resolve(undefined) : reject(error)),
      });
    });
  }
}

/** Binds the variables, runs the steps, and tells the init peer of the result or the error. */
function withAnswer(variables: readonly string[], steps: string[], wayBack: string[], result: string): string {
  const bindings = variables.map((name) => onInitPeer("getDataSrv", name, `[] ${name}`));
  const answer = onInitPeer("callbackSrv", "response", `[${result}]`);
  const report = onInitPeer("errorHandlingSrv", "error", "[:error:]");
  const attempt = join("seq", [join("par", bindings), ...steps, ...wayBack, answer]);
  return `(xor ${attempt} ${join("seq", [...wayBack, report])})`;
}
