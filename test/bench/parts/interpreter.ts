import { ok } from "node:assert";
import { type InterpreterKind, loadInterpreter } from "../../air/network/interpreters.js";
import { callsOf, runNetwork, type Step } from "../../air/network/network.js";
import { geometricMean, medians, type Side } from "../measure.js";
import { registerServiceWorkload } from "../particles/register-service.js";
import { signatureFloor } from "../particles/signature-floor.js";
import { Stopwatch } from "../particles/stopwatch.js";
import { WORKLOADS, type Workload } from "../particles/workloads.js";
import { atLeast, duration, type Table, times } from "../table.js";

const TARGET_FOR_EACH = 1.2;
const TARGET_FOR_MEAN = 3;

export default async function (): Promise<Table[]> {
  const rows: Table["rows"] = [];
  const ratios: number[] = [];
  for (const workload of [...WORKLOADS, await registerServiceWorkload()]) {
    const [reference, ours] = await medians(side("reference", workload), side("ours", workload));
    const steps = travel(workload, networkFor("reference", workload), "floor");
    const floor = signatureFloor(steps);
    ratios.push(reference / ours);
    rows.push({
      Particle: workload.name,
      Runs: `${steps.length}`,
      "avm.wasm": duration(reference),
      Skerry: duration(ours),
      "Signature floor": `${duration(floor.milliseconds)} (${floor.signed} made, ${floor.verified} checked)`,
      Ratio: times(reference / ours),
      Target: atLeast(TARGET_FOR_EACH, reference / ours),
    });
  }
  const mean = geometricMean(ratios);
  rows.push({ Particle: "geometric mean", Ratio: times(mean), Target: atLeast(TARGET_FOR_MEAN, mean) });
  return [{ title: "Interpreter: the time of all peers for one particle", rows }];
}

/** Each peer has an instance of its own, and each particle its own id and values. */
function side(kind: InterpreterKind, workload: Workload): Side {
  const stopwatch = new Stopwatch();
  const network = networkFor(kind, workload).map((interpreter) => stopwatch.watch(interpreter));
  return (round) => stopwatch.time(() => callsOf(travel(workload, network, `particle-${round}`)));
}

function networkFor(kind: InterpreterKind, { peers }: Workload) {
  return Array.from({ length: peers }, (_, index) => loadInterpreter(kind, index));
}

function travel(
  { name, script, services }: Workload,
  network: ReturnType<typeof networkFor>,
  particleId: string,
): Step[] {
  const steps = [...runNetwork(script, network, { services: services(particleId), particleId })];
  for (const { outcome } of steps) ok(outcome.code === 0, `${name}: ${outcome.message}`);
  ok(
    callsOf(steps).some(([, call]) => call.startsWith("callbackSrv.response")),
    `${name} did not come back`,
  );
  return steps;
}
