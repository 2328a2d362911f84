import "../../../host/network/polyfill.js";
import { EventEmitter } from "node:events";
import * as published from "@fluencelabs/js-client";
import { compileAqua } from "../../../host/aqua/index.js";
import { packageFile } from "../../../host/build/package-files.js";
import * as ours from "../../../host/client/index.js";
import { medians } from "../measure.js";
import { concurrently, withNodes } from "../nodes/setting.js";
import { atLeast, duration, type Table, times } from "../table.js";

// js-client adds a listener to its worker for each call in flight.
EventEmitter.defaultMaxListeners = 0;

const IN_FLIGHT = 64;
const CALLS = 384;

export default function (): Promise<Table[]> {
  return withNodes(async ({ newNode, connect, deployGreeter, atEnd }) => {
    const { functions } = await compileAqua(packageFile("test/bench/nodes/calls.aqua"));
    const avm = packageFile("node_modules/@fluencelabs/avm/dist/avm.wasm");
    const [ourNode, theirNode] = [
      await newNode().start(),
      await newNode(`interpreter = ${JSON.stringify(avm)}`).start(),
    ];
    for (const node of [ourNode, theirNode]) await deployGreeter(await connect(node), { alias: "greeter" });
    const theirClient = await published.createClient(theirNode.addresses.ws, {});
    atEnd(() => theirClient.disconnect());

    // Both run the same compiled Aqua, through the same entry point.
    const callers = [
      [ours, await connect(ourNode)],
      [published, theirClient],
    ].map(
      ([sdk, client]) =>
        (name, value) =>
          sdk.v5_callFunction([client, value], functions[name].definition, functions[name].script),
    );
    const measure = (work) =>
      medians(
        ...callers.map((call) => async (round) => {
          const start = performance.now();
          const result = await work(call, round);
          return { milliseconds: performance.now() - start, result };
        }),
      );
    const row = (work, target, [ourTime, theirTime], format) => ({
      Work: work,
      Skerry: format(ourTime),
      "js-client and avm.wasm": format(theirTime),
      Ratio: times(theirTime / ourTime),
      Target: atLeast(target, theirTime / ourTime),
    });

    const load = await measure((call, round) =>
      concurrently(CALLS, IN_FLIGHT, (index) => call("greet", `ann ${round} ${index}`)),
    );
    const roundTrip = await measure((call, round) => call("echo", `value ${round}`));
    const rows = [
      row("Round trip to a builtin on the relay", 4, roundTrip, duration),
      row(
        `Calls to a deployed service, ${IN_FLIGHT} in flight`,
        5,
        load,
        (ms) => `${Math.round((1000 * CALLS) / ms)} a second`,
      ),
    ];
    return [{ title: "Network: a client over WebSocket, and its relay in another process", rows }];
  });
}
