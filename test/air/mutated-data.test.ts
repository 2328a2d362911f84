import { decode } from "@msgpack/msgpack";
import { expect, test } from "vitest";
import { generatedTrial } from "./differential/trials.js";
import { inEnvelope } from "./forge/archive.js";
import { Forgery } from "./forge/forgery.js";
import { cases, mutate } from "./forge/mutate.js";
import { EARLIER_DATA, SAMPLE_DATA, SAMPLE_SCRIPT } from "./forge/sample.js";
import { Both, unlessTrap } from "./network/both.js";
import { invoke, packResults, success } from "./network/invoke.js";
import { runNetwork } from "./network/network.js";
import { PEER_IDS } from "./network/peers.js";
import { Random } from "./network/random.js";

const peers = PEER_IDS.map((_, index) => new Both(index));
const { ours, reference } = peers[1];
const SPARE_BYTES = Array.from({ length: 256 }, (_, byte) => byte);
const script = SAMPLE_SCRIPT;

/** Keeps the size, so that the root stays in place. Most edits hit a pointer, a length or a tag. */
function withMutatedArchive(random: Random, data: Uint8Array): Uint8Array {
  const archive = Buffer.from(decode(data).inner_data);
  const word = () => 4 * random.below(archive.length / 4);
  const isNumber = (at: number) =>
    Math.abs(archive.readInt32BE(at)) < 2 ** 16 || (archive.readInt32BE(at) & 0xffffff) === 0;
  let at = word();
  while (!isNumber(at) && random.percent(90)) at = word();
  const write = (value: number) => archive.writeInt32BE(value | 0, at);
  random.choose(
    [4, () => write(archive.readInt32BE(at) + random.pick([-61, -24, -8, -4, -1, 1, 4, 8, 12, 61]))],
    [2, () => write(word() - at)],
    [2, () => write(random.pick([0, 1, -1, 2 ** 24, 2 ** 25, 2 ** 26, 2 ** 31 - 1, 2 ** 31]))],
    [1, () => archive.writeUInt8(random.below(256), at + random.below(4))],
  );
  return inEnvelope(archive);
}

test("mutated archives never trap, and none gets through a warm cache that the reference refuses", () => {
  const codes = new Set<number>();
  for (let seed = 1; seed <= cases(1000); seed++) {
    const data = withMutatedArchive(new Random(seed), SAMPLE_DATA);
    const previous = invoke(ours, { script, data: seed % 2 ? SAMPLE_DATA : EARLIER_DATA }).data;
    const outcome = invoke(ours, { script, previous, data });
    const expected = unlessTrap(() => invoke(reference, { script, previous, data }));
    // The reference does not check the length of a text that it has met before. We do, and so refuse it sooner.
    const isRefusedSooner = outcome.message.includes("two lengths");
    if (expected && !isRefusedSooner) expect(outcome.code, `seed ${seed}: ${outcome.message}`).toBe(expected.code);
    if (outcome.code !== 0) expect(Buffer.compare(outcome.data, previous)).toBe(0);
    codes.add(outcome.code);

    // Previous data is not verified, so damage there reaches further.
    invoke(ours, { script, previous: data, data: SAMPLE_DATA });
    ours.call("to_human_readable_data", [data]);
  }
  expect([...codes]).toEqual(expect.arrayContaining([0, 2, 8, 9, 20000]));
});

test("mutated envelopes and call results never trap, and get the reference's code", () => {
  const empty = new Forgery().bytes();
  const results = packResults({ 1: success("text"), 20: { result: "{}", ret_code: -300, more: [1.5, null] } });
  for (let seed = 1; seed <= cases(2000); seed++) {
    const edit = (bytes: Uint8Array) => Uint8Array.from(mutate(new Random(seed), bytes, SPARE_BYTES));
    const invocation = { script: "(null)", ...(seed % 2 ? { data: edit(empty) } : { packedResults: edit(results) }) };
    const { code } = invoke(ours, invocation);
    const expected = unlessTrap(() => invoke(reference, invocation).code) ?? code;
    const input = Buffer.from(invocation.data ?? invocation.packedResults).toString("hex");
    // 3 and 4 both refuse the envelope. With a key that is not text, the reference's choice is an accident.
    expect(code === 4 ? 3 : code, input).toBe(expected === 4 ? 3 : expected);
  }
});

/** Changes what no signature covers: sizes, generations, lore, waiting states and the order of states. */
function mutateTrace(random: Random, trace: object[]): void {
  const numbers = (node: object): [object, string][] =>
    Object.entries(node).flatMap(([key, value]) => {
      if (typeof value === "number") return [[node, key]];
      return typeof value === "object" ? numbers(value) : [];
    });
  const [node, key] = random.pick(numbers(trace)) ?? [{}, "nothing"];
  const place = () => random.below(trace.length);
  random.choose(
    [8, () => Object.assign(node, { [key]: Math.max(0, node[key] + random.pick([-2, -1, 1, 2, 5])) })],
    [1, () => trace.splice(place(), 0, ...trace.splice(place(), 1))],
    [1, () => trace.splice(place(), 0, random.pick([{ par: [0, 0] }, { ap: { gens: [1] } }, { fold: { lore: [] } }]))],
  );
}

test("well-formed data whose trace was tampered with gives the reference's outcome", () => {
  let accepted = 0;
  for (let seed = 1; seed <= cases(60); seed++) {
    const trial = generatedTrial(seed);
    const random = new Random(seed);
    const network = peers.slice(0, trial.peers).map((peer) => peer.ours);
    const arrivals = [...runNetwork(trial.script, network, trial)].filter(({ invocation }) => invocation.data?.length);
    for (const { peerId, invocation } of arrivals.slice(-10)) {
      const forgery = new Forgery(invocation.data);
      mutateTrace(random, forgery.data.trace);
      const outcome = peers[PEER_IDS.indexOf(peerId)].invoke({ ...invocation, data: forgery.bytes() }, `seed ${seed}`);
      accepted += Number(outcome.code === 0);
    }
  }
  expect(accepted).toBeGreaterThan(100);
});
