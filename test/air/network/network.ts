import type { Interpreter } from "./interpreters.js";
import { type CallRequest, type CallResult, type Invocation, invoke, type Outcome } from "./invoke.js";
import { Random } from "./random.js";
import { type Services, sampleServices } from "./services.js";

export interface NetworkOptions {
  /** Default: `sampleServices`. */
  readonly services?: Services;
  /**
   * Shuffles and repeats deliveries, and splits call results into batches. Without a seed everything arrives once and
   * in order, and the calls that one run requested are answered together.
   */
  readonly seed?: number;
  readonly particleId?: string;
}

/** One run of one peer's interpreter. */
export interface Step {
  readonly peerId: string;
  readonly invocation: Invocation;
  readonly outcome: Outcome;
}

type Arrival = { readonly peerId: string } & Pick<Invocation, "data" | "results">;

const REPEATED_DELIVERIES_PERCENT = 15;

/**
 * Sends a particle from the first interpreter's peer, and yields every step until the network is quiet. The order of
 * steps follows from the seed and the outcomes alone, so networks whose interpreters agree take the same steps.
 */
export function* runNetwork(script: string, network: Interpreter[], options: NetworkOptions = {}): Generator<Step> {
  const { services = sampleServices, seed, particleId } = options;
  const random = seed === undefined ? undefined : new Random(seed);
  const peerIds = network.map(({ peer }) => peer.id);
  const kept = new Map<string, Uint8Array>();
  const arrivals: Arrival[] = [{ peerId: peerIds[0] }];

  function step({ peerId, data, results }: Arrival): Step {
    const invocation = { script, previous: kept.get(peerId), data, results, initPeerId: peerIds[0], particleId };
    const outcome = invoke(network[peerIds.indexOf(peerId)], invocation);
    kept.set(peerId, outcome.data);
    return { peerId, invocation, outcome };
  }

  while (arrivals.length > 0) {
    const [arrival] = arrivals.splice(random?.below(arrivals.length) ?? 0, 1);
    const { peerId } = arrival;
    const steps = [step(arrival)];
    // The reference leaves the failure that it makes of such a result out of its signature, until it runs again.
    if (hasResultThatIsNotJson(steps[0])) steps.push(step({ peerId }));
    yield* steps;

    for (const { outcome } of steps) {
      for (const batch of inBatches(outcome.requests, random)) {
        const answers = batch.map((request) => [request.id, services(request, { peerId, peerIds })]);
        const given = answers.filter(([, result]) => result !== undefined);
        if (given.length > 0) arrivals.push({ peerId, results: Object.fromEntries(given) });
      }
      for (const target of outcome.nextPeers.filter((id) => peerIds.includes(id))) {
        const delivery = { peerId: target, data: kept.get(peerId) };
        arrivals.push(...(random?.percent(REPEATED_DELIVERIES_PERCENT) ? [delivery, delivery] : [delivery]));
      }
    }
  }
}

/** Every call of a particle, in order, as `service.function(arguments)`, with the peer that served it. */
export function callsOf(steps: Iterable<Step>): [peerId: string, call: string][] {
  return [...steps].flatMap(({ peerId, outcome }) =>
    outcome.requests.map((request) => [peerId, describeCall(request)] as [string, string]),
  );
}

export function describeCall(request: CallRequest): string {
  return `${request.service}.${request.function}(${request.arguments.join(", ")})`;
}

/** Told by the failure that the run has stored for it. */
export function hasResultThatIsNotJson({ invocation: { results = {} }, outcome }: Step): boolean {
  const failureOf = (result: string) =>
    JSON.stringify(`call_service result 'ret_code: 0, result: '${result}''`).slice(1, -1);
  return Object.values<CallResult>(results).some(({ result }) => Buffer.from(outcome.data).includes(failureOf(result)));
}

function inBatches(requests: CallRequest[], random?: Random): CallRequest[][] {
  const batches: CallRequest[][] = [];
  for (const request of requests) {
    if (batches.length === 0 || random?.percent(50)) batches.push([]);
    (random?.pick(batches) ?? batches[0]).push(request);
  }
  return batches.filter((batch) => batch.length > 0);
}
