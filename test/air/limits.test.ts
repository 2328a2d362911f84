import { afterEach, expect, test } from "vitest";
import { view } from "./differential/compare.js";
import { generatedTrial } from "./differential/trials.js";
import { Forgery } from "./forge/forgery.js";
import { cases } from "./forge/mutate.js";
import { Both } from "./network/both.js";
import { loadInterpreter } from "./network/interpreters.js";
import { invoke, packResults, parametersOf, success } from "./network/invoke.js";
import { runNetwork } from "./network/network.js";
import { A, B, testPeer } from "./network/peers.js";
import { Random } from "./network/random.js";

const OUT_OF_STEPS = 20021;
const MEBIBYTE = 2 ** 20;

let ours = loadInterpreter("ours");
afterEach(() => {
  ours = loadInterpreter("ours");
});

const report = (values: string) => `(call "${A}" ("s" "report") [${values}])`;

/** Runs `body` with `items` set to the numbers from 0 up to `count`. */
function withItems(count: number, body: string) {
  const script = `(seq (call "${A}" ("s" "items") [] items) ${body})`;
  const results = { 1: success(Array.from({ length: count }, (_, index) => index)) };
  return invoke(ours, { script, previous: invoke(ours, { script }).data, results });
}

test.each(["seq", "par"])("a fold with %s runs over 100,000 items", (join) => {
  const { requests } = withItems(100_000, `(fold items i (${join} (ap i copy) (next i)) ${report("i")})`);
  expect(requests).toMatchObject([{ arguments: ["99999"], tetraplets: [[{ lens: ".$.[99999]" }]] }]);
});

test.each([
  ["(seq (null) ", ")"],
  ["(seq ", " (null))"],
  ["(par ", " (never))"],
  ["(xor (match 1 2 (null)) ", ")"],
  ["(new $s (new x ", "))"],
])("a script runs with %j nested 10,000 deep", (opening, closing) => {
  const script = `${opening.repeat(10_000)}${report('"deep"')}${closing.repeat(10_000)}`;
  const { data: previous, requests } = invoke(ours, { script });
  expect(requests).toMatchObject([{ arguments: ['"deep"'] }]);
  expect(invoke(ours, { script, previous, data: previous, results: { 1: success(1) } }).code).toBe(0);
  expect(ours.call("ast", [script])).toContain('{"Literal":"deep"}');
});

const fillStream = `(seq (fold items i (seq (ap i $s) (next i))) (seq (canon "${A}" $s #all) ${report("#all.length")}))`;

test("a stream holds 65,535 values, and another peer can read them", () => {
  const { requests, data } = withItems(65_535, fillStream);
  expect(requests).toMatchObject([{ arguments: ["65535"] }]);
  const script = `(seq (call "${A}" ("s" "items") [] items) ${fillStream})`;
  expect(invoke(loadInterpreter("ours", 1), { script, data }).code).toBe(0);
});

test("a stream refuses one value more", () => {
  expect(withItems(65_536, fillStream)).toMatchObject({
    code: 20013,
    message: "'$s' would have more than 65535 values",
  });
});

test("a stream that feeds itself ends at the stream limit, on a quarter of the step budget", () => {
  ours.call("set_step_budget", [2 ** 28]);
  expect(invoke(ours, { script: "(seq (ap 1 $s) (fold $s i (seq (ap i $s) (next i))))" }).code).toBe(20013);
});

const loop = (iterator: string, body: string) => `(fold items ${iterator} (seq ${body} (next ${iterator})))`;

test("nested folds that would run for hours end with an error that `xor` does not catch", () => {
  const outcome = withItems(1000, `(xor ${loop("a", loop("b", loop("c", loop("d", "(null)"))))} (null))`);
  expect(outcome).toMatchObject({ code: OUT_OF_STEPS, message: expect.stringContaining("more than 1073741824 steps") });
  expect(ours.memoryBytes()).toBeLessThanOrEqual(1024 * MEBIBYTE);
  expect(invoke(ours, { script: report("1") }).requests).toHaveLength(1);
});

const chain = (count: number, link: (index: number) => string, end = "(null)") =>
  Array.from({ length: count }, (_, index) => `(seq ${link(index)} `).join("") + end + ")".repeat(count);

/** Signed data with a canon that has one stored value of a mebibyte 50,000 times. */
function sharedCanon(): Uint8Array {
  const forgery = new Forgery();
  const cid = forgery.addCanon(B, [JSON.stringify("x".repeat(MEBIBYTE))], 50_000);
  forgery.data.trace.push({ canon: { executed: cid } });
  return forgery.sign(testPeer(1), [cid]).bytes();
}

/** Data with 5,000 results that all point at one argument hash of a mebibyte. */
function sharedHash(): Uint8Array {
  const forgery = new Forgery();
  const result = forgery.stores.service_result_store[forgery.addResult(B, "1", "x".repeat(MEBIBYTE))];
  for (let index = 0; index < 5000; index++) forgery.stores.service_result_store[`key ${index}`] = result;
  return forgery.bytes();
}

const doubling = (index: number) =>
  `(seq (seq (ap x${index} $s${index}) (ap x${index} $s${index})) (seq (canon "${A}" $s${index} #c${index}) (ap #c${index} x${index + 1})))`;

test.each([
  ["a value that doubles 60 times", OUT_OF_STEPS, () => ({ script: `(seq (ap "x" x0) ${chain(60, doubling)})` })],
  [
    "an error that is escaped again and again",
    OUT_OF_STEPS,
    () => ({ script: `(seq (xor (fail 1 "") (null)) ${chain(60, () => "(xor (ap %last_error%.$.none x) (null))")})` }),
  ],
  [
    "one long argument, 5,000 times",
    OUT_OF_STEPS,
    () => ({ script: `(seq (ap "${"x".repeat(MEBIBYTE)}" x) ${report("x ".repeat(5000))})` }),
  ],
  [
    "a canon of shared values",
    OUT_OF_STEPS,
    () => ({ script: `(seq (canon "${B}" $s #c) ${report("#c")})`, data: sharedCanon() }),
  ],
  ["results that share a long text", 8, () => ({ script: "(null)", data: sharedHash() })],
])("%s cannot take more memory than the step budget allows", (_, code, invocation) => {
  ours.call("set_step_budget", [2 ** 26]);
  expect(invoke(ours, invocation())).toMatchObject({ code, data: new Uint8Array() });
  expect(ours.memoryBytes()).toBeLessThanOrEqual(96 * MEBIBYTE);
});

test("wherever the budget cuts a run short, nothing traps and the next run is right", () => {
  const network = [0, 1, 2, 3, 4].map((index) => loadInterpreter("ours", index));
  const starved = [0, 1, 2, 3, 4].map((index) => loadInterpreter("ours", index));
  const random = new Random(1);
  let cuts = 0;
  for (let seed = 1; seed <= cases(40); seed++) {
    const trial = generatedTrial(seed);
    for (const step of runNetwork(trial.script, network.slice(0, trial.peers), trial)) {
      const interpreter = starved.find(({ peer }) => peer.id === step.peerId);
      for (let budget = 1 + random.below(20_000); ; budget += random.below(40_000)) {
        interpreter.call("set_step_budget", [budget]);
        const outcome = invoke(interpreter, step.invocation);
        if (outcome.code !== OUT_OF_STEPS) {
          expect(view({ ...step, outcome }), `seed ${seed}`).toEqual(view(step));
          break;
        }
        expect([outcome.data.length, outcome.requests, outcome.nextPeers]).toEqual([
          step.invocation.previous?.length ?? 0,
          [],
          [],
        ]);
        cuts++;
      }
    }
  }
  expect(cuts).toBeGreaterThan(3000);
});

test("a budget of 0 is the default again", () => {
  ours.call("set_step_budget", [1]);
  expect(ours.call("check_script", ["(null)", []]).error).toContain("more than 1 steps");
  ours.call("set_step_budget", [0]);
  expect(invoke(ours, { script: "(null)" }).code).toBe(0);
});

test("memory is flat over 100,000 calls, each particle with its own id, script and values", () => {
  const none = new Uint8Array();
  let settled = 0;
  for (let particle = 0; particle < 50_000; particle++) {
    const script = `(seq (call "${A}" ("s" "f") [${particle}] $s) (seq (canon "${A}" $s #c) (call "${B}" ("s" "f") [#c])))`;
    const parameters = parametersOf(ours, { particleId: `particle ${particle}` });
    const results = packResults({ 1: success(`${particle}`.repeat(particle % 100 ? 10 : 2000)) });
    const { data } = ours.call("invoke", [script, none, none, parameters, packResults({})]);
    const { next_peer_pks: nextPeers } = ours.call("invoke", [script, data, none, parameters, results]);
    if (nextPeers[0] !== B) expect.fail(`particle ${particle} was not sent on`);
    if (particle === 15_000) settled = ours.memoryBytes();
  }
  expect(ours.memoryBytes()).toBe(settled);
  expect(settled).toBeLessThanOrEqual(64 * MEBIBYTE);
}, 120_000);

test.each([
  ["air", "air_size_limit"],
  ["particle", "particle_size_limit"],
  ["call_result", "call_result_size_limit"],
])("passing the host's %s size limit sets a flag, or fails the run if limits are hard", (name, limit) => {
  const peer = new Both();
  const script = report("1");
  const { data } = peer.invoke({ script });
  const invocation = { script, previous: data, data, results: { 1: success("four") } };
  expect(peer.invoke({ ...invocation, parameters: { [limit]: 5 } })).toMatchObject({ code: 0, exceeded: [name] });
  expect(peer.invoke({ ...invocation, parameters: { [limit]: 5, hard_limit_enabled: true } })).toMatchObject({
    code: 10,
    data,
  });
});
