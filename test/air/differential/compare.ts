import { isDeepStrictEqual } from "node:util";
import { TrapError } from "../../../host/abi/errors.js";
import { type Interpreter, type InterpreterKind, loadInterpreter } from "../network/interpreters.js";
import { type NetworkOptions, runNetwork, type Step } from "../network/network.js";
import { readParticleData } from "../network/particle-data.js";
import { Random } from "../network/random.js";
import { type Defect, defectAt, defectOfTrap, withoutFaultySignature } from "./defects.js";

export interface Trial extends NetworkOptions {
  readonly script: string;
  readonly peers: number;
  readonly seed: number;
}

export interface Difference {
  /** Which interpreter each peer had. */
  readonly network: InterpreterKind[];
  readonly step: number;
  readonly aspect: string;
  readonly expected: unknown;
  readonly actual: unknown;
}

export interface Comparison {
  /** The steps of the network of references, as far as they were compared. */
  readonly steps: Step[];
  /** Why the comparison ended while the particle was still travelling. */
  readonly cutBy?: Defect | "step limit";
  readonly difference?: Difference;
}

const MOST_STEPS = 300;

/** Instances last for all trials, as they do in a node, so whatever one particle leaves behind meets the next. */
const instances = new Map<string, Interpreter>();

function networkOf(kinds: InterpreterKind[], role: string): Interpreter[] {
  return kinds.map((kind, index) => {
    const key = `${role} ${kind} ${index}`;
    if (!instances.has(key)) instances.set(key, loadInterpreter(kind, index));
    return instances.get(key);
  });
}

/** Runs a trial on references alone, then on `tested` alone, then on a mix, and holds each step against the first. */
export function compare(trial: Trial, tested: InterpreterKind = "ours"): Comparison {
  const { trap, ...expected } = record(trial);
  const views = expected.steps.map(view);
  const alone = Array<InterpreterKind>(trial.peers).fill(tested);
  // One bit for each peer, neither all clear nor all set.
  const bits = 1 + new Random(trial.seed).below(2 ** trial.peers - 2);
  const mixed = alone.map((kind, index) => ((bits >> index) & 1 ? kind : "reference"));

  for (const [role, network] of Object.entries({ alone, mixed })) {
    const steps = runNetwork(trial.script, networkOf(network, role), trial);
    const found = (step: number, aspect: string, wanted: unknown, actual: unknown) => ({
      ...expected,
      difference: { network, step, aspect, expected: wanted, actual },
    });
    // Where the reference traps we have no outcome to expect, but there must be one.
    const count = views.length + (trap && !network.includes("reference") ? 1 : 0);
    for (let index = 0; index < count; index++) {
      let actual: ReturnType<typeof view>;
      try {
        actual = view(steps.next().value);
      } catch (error) {
        return found(index, "trap", "an outcome", String(error));
      }
      for (const [aspect, wanted] of Object.entries(views[index] ?? {})) {
        if (!isDeepStrictEqual(actual[aspect], wanted)) return found(index, aspect, wanted, actual[aspect]);
      }
    }
  }
  return expected;
}

function record(trial: Trial): Comparison & { trap?: boolean } {
  const steps: Step[] = [];
  try {
    for (const step of runNetwork(trial.script, networkOf(Array(trial.peers).fill("reference"), "expected"), trial)) {
      const cutBy = steps.length === MOST_STEPS ? "step limit" : defectAt(step, steps.at(-1));
      if (cutBy) return { steps, cutBy };
      steps.push(step);
    }
    return { steps };
  } catch (error) {
    const cutBy = error instanceof TrapError && defectOfTrap(error);
    if (!cutBy) throw error;
    return { steps, cutBy, trap: true };
  }
}

/** All that another peer or a service could observe of a step, with causes before their effects. */
export function view(step: Step) {
  const { code, message, nextPeers, requests, data } = step.outcome;
  const { signatures, ...contents } = readParticleData(data);
  return {
    // Only the messages of catchable errors are part of the protocol.
    result: code >= 10000 && code < 20000 ? `${code} ${message}` : `${code}`,
    requests,
    nextPeers,
    ...contents,
    signatures: withoutFaultySignature(signatures, step),
  };
}
