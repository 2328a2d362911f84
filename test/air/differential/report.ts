import { inspect, isDeepStrictEqual } from "node:util";
import type { InterpreterKind } from "../network/interpreters.js";
import { describeCall, type Step } from "../network/network.js";
import { withPeerNames } from "../network/peers.js";
import { compare, type Difference, type Trial } from "./compare.js";
import { shrink } from "./shrink.js";

/** Shrinks a trial that shows a difference, and tells how to reproduce it and what differs. */
export function reportDifference(trial: Trial, { aspect }: Difference, tested?: InterpreterKind): string {
  const script = shrink(trial.script, (smaller) => {
    const { steps, difference } = compare({ ...trial, script: smaller }, tested);
    return difference?.aspect === aspect && steps[0]?.outcome.code !== 1;
  });
  const shrunk = compare({ ...trial, script }, tested);
  const { steps, difference } = shrunk.difference ? shrunk : compare(trial, tested);
  if (!difference) return `Seed ${trial.seed}: a difference in ${aspect} did not come again. Is a cache at fault?`;

  const [expected, actual] = differingParts(difference.expected, difference.actual);
  const lines = [
    `Seed ${trial.seed}, peers ${difference.network.join(", ")}: ${difference.aspect} at step ${difference.step}`,
    shrunk.difference ? script : trial.script,
    ...steps.slice(0, difference.step + 1).map(describeStep),
    `expected: ${show(expected)}`,
    `actual:   ${show(actual)}`,
  ];
  return withPeerNames(lines.join("\n"));
}

function describeStep({ peerId, invocation, outcome }: Step, index: number, steps: Step[]): string {
  const source = steps.findIndex((step) => step.outcome.data === invocation.data);
  const input = invocation.data ? `data of step ${source}` : JSON.stringify(invocation.results ?? "nothing");
  const effects = [
    `code ${outcome.code}`,
    ...outcome.requests.map((request) => `${request.id}: ${describeCall(request)}`),
    ...outcome.nextPeers.map((id) => `to ${id}`),
  ];
  return `  ${index}. ${peerId} gets ${input} -> ${effects.join("; ")}`;
}

/** Of two lists of objects, the first items that differ. Anything else is shown whole. */
function differingParts(expected: unknown, actual: unknown): unknown[] {
  if (!Array.isArray(expected) || !Array.isArray(actual) || typeof expected[0] !== "object") return [expected, actual];
  const index = expected.findIndex((item, position) => !isDeepStrictEqual(item, actual[position]));
  return index < 0 || expected.length !== actual.length ? [expected, actual] : [expected[index], actual[index]];
}

function show(value: unknown): string {
  return inspect(value, { depth: null, breakLength: 160, maxArrayLength: null });
}
