import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { packageFile } from "../../../host/build/package-files.js";
import { median, medians } from "../measure.js";
import { concurrently, withNodes } from "../nodes/setting.js";
import { duration, type Table } from "../table.js";

const SERVICES = 200;
const PARTICLES = 100_000;
const SAMPLES = 20;
/** Short, so that the number of live particles levels off early. */
const TTL_MS = 2000;

const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
const under = (limit, value, format) => `under ${format(limit)}: ${value < limit ? "met" : "MISSED"}`;

/** A side that times a process from its spawning until it is ready. */
const starting = (start) => async () => {
  const began = performance.now();
  const stop = await start();
  const milliseconds = performance.now() - began;
  await stop();
  return { milliseconds, result: "ready" };
};

async function startBare() {
  const child = spawn(process.execPath, [packageFile("test/bench/nodes/bare-libp2p.js")]);
  await once(child.stdout, "data");
  return () => child.kill("SIGKILL") && once(child, "close");
}

export default function (): Promise<Table[]> {
  return withNodes(async ({ newNode, connect, deployGreeter }) => {
    const node = newNode();
    const [ourStart, bareStart] = await medians(
      starting(() => node.start().then(() => () => node.kill())),
      starting(startBare),
    );

    await node.start();
    await setTimeout(3000);
    const idle = node.residentBytes;
    const client = await connect(node);
    for (let count = 0; count < SERVICES; count++)
      await client.call((await deployGreeter(client)).serviceId, "greeting", ["ann"]);
    const crowded = node.residentBytes;

    const busy = await newNode().start();
    const caller = await connect(busy);
    await deployGreeter(caller, { alias: "greeter" });
    const samples = [];
    while (samples.length < SAMPLES) {
      await concurrently(PARTICLES / SAMPLES, 64, (index) =>
        caller.call("greeter", "greeting", [`ann ${index}`], { ttl: TTL_MS }),
      );
      samples.push(busy.residentBytes);
    }
    const [early, late] = [samples.slice(5, 10), samples.slice(-5)].map(median);

    const row = (what, measured, target) => ({ What: what, Measured: measured, Target: target });
    const rows = [
      row(
        "Start until ready",
        `${duration(ourStart)}; bare libp2p ${duration(bareStart)}`,
        under(1.5 * bareStart + 500, ourStart, duration),
      ),
      row("Idle", megabytes(idle), under(150e6, idle, megabytes)),
      row(`${SERVICES} services, each called`, megabytes(crowded), under(600e6, crowded, megabytes)),
      row(
        "Last quarter of 100,000 particles",
        `${megabytes(late)}; second quarter ${megabytes(early)}`,
        under(1.1 * early, late, megabytes),
      ),
    ];
    return [{ title: "Footprint: start-up time and resident memory of a node", rows }];
  });
}
