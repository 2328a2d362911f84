import { describe, expect, test } from "vitest";
import { forTest, OK, refusal } from "./expectations.js";
import { DAY, HOUR, peer, peers, Sourced } from "./replica.js";
import { owner, TOPIC, Topics } from "./topics-replica.js";

const [ann, bob] = [peer("ann"), peer("bob")];
const start = (init, pin) => forTest(Topics.withTopic(init, pin));

async function startFull(weightOf) {
  const topics = await start();
  const members = peers(20);
  for (const [index, member] of members.entries())
    await topics.subscribe(member, `${index}`, topics.given(weightOf(index)));
  return { topics, members };
}

test("a topic belongs to its creator, and anyone may subscribe", async () => {
  const topics = await start();
  expect(await topics.call(ann, "register_key", TOPIC, topics.time, true, 0)).toEqual(
    refusal("with different peer_id"),
  );
  expect((await topics.ask("get_key_metadata", TOPIC, topics.time)).key).toMatchObject({
    peer_id: owner.id,
    pinned: false,
  });
  expect(await topics.call(ann, "put_value", TOPIC, "hi", topics.time, [bob.id], ["chat"], 0)).toEqual(OK);
  expect(await topics.records()).toEqual([
    {
      value: "hi",
      peer_id: ann.id,
      set_by: ann.id,
      relay_id: [bob.id],
      service_id: ["chat"],
      timestamp_created: topics.now,
      weight: 0,
    },
  ]);
  expect(await topics.ask("put_value", "other", "", topics.time, [], [], 0)).toEqual(
    refusal("Requested key other does not exist"),
  );
});

describe("a topic with 20 subscribers", () => {
  test("drops the oldest of the lightest for a newcomer", async () => {
    const { topics } = await startFull((index) => (index < 3 ? 4 : 1));
    expect(await topics.subscribe(ann, "ann")).toEqual(refusal(`Values limit for key ${TOPIC} is exceeded`));
    expect(await topics.subscribe(ann, "ann", topics.given(1))).toEqual(OK);
    const values = await topics.values();
    expect(values.slice(0, 3)).toEqual(["0", "1", "2"]);
    expect([values.length, values.includes("3"), values.includes("4"), values.includes("ann")]).toEqual([
      20,
      false,
      true,
      true,
    ]);
  });

  test("D2: counts only weights that this node's trust graph gave", async () => {
    const { topics } = await startFull(() => 1);
    const claims = [99, new Sourced(99, bob.id, "trust-graph.get_weight", { lens: ".$.weight" }), topics.time];
    for (const weight of claims) expect(await topics.subscribe(ann, "ann", weight)).toEqual(refusal("Values limit"));
  });

  test("D5: lets a subscriber refresh its own value", async () => {
    const { topics, members } = await startFull(() => 1);
    expect(await topics.subscribe(members[0], "refreshed", topics.given(1))).toEqual(OK);
    await topics.subscribe(ann, "ann", topics.given(1));
    expect(await topics.values()).toEqual([...members.keys()].slice(2).map(String).concat("refreshed", "ann"));
  });

  test("still takes the node's own subscription", async () => {
    const { topics } = await startFull(() => 1);
    expect(await topics.subscribeHost(ann, "node")).toEqual(OK);
    expect(await topics.values()).toHaveLength(21);
  });
});

test("D5: a subscription lives 24 hours, also past its topic's first day, and a node's 10 days", async () => {
  const topics = await start();
  topics.now += 23 * HOUR;
  await topics.subscribe(ann, "client");
  await topics.subscribeHost(ann, "node");
  expect(await topics.collectAfter(DAY - 1)).toEqual({ keys: 0, values: 0 });
  topics.now += 1;
  expect(await topics.values()).toEqual(["node"]);
  expect(await topics.collectAfter(9 * DAY - 1)).toEqual({ keys: 0, values: 1 });
  expect(await topics.collectAfter(1)).toEqual({ keys: 1, values: 1 });
});

test("an empty topic lives a day, and 10 days if it is pinned", async () => {
  const [plain, pinned] = [await start(), await start({}, true)];
  expect([(await plain.collectAfter(DAY)).keys, (await pinned.collectAfter(DAY)).keys]).toEqual([1, 0]);
  expect((await pinned.collectAfter(9 * DAY)).keys).toBe(1);
});

test("only the peer that subscribed a node can renew or clear that", async () => {
  const topics = await start();
  await topics.subscribeHost(ann, "node");
  topics.now += DAY;
  for (const fn of ["renew_host_value", "clear_host_value"]) {
    expect(await topics.call(bob, fn, TOPIC, topics.time)).toEqual(refusal(`Host value for key ${TOPIC} not found `));
  }
  expect(await topics.call(ann, "renew_host_value", TOPIC, topics.time)).toEqual(OK);
  expect(await topics.records()).toMatchObject([
    { peer_id: topics.host.id, set_by: ann.id, timestamp_created: topics.now },
  ]);
  expect(await topics.call(ann, "clear_host_value", TOPIC, topics.time)).toEqual(OK);
  expect(await topics.records()).toEqual([]);
});

test("a node's subscription spreads only as that node gave it, and by the peer that set it", async () => {
  const [topics, subscriber] = [await start(), await start()];
  const result = await subscriber.subscribeHost(ann, "node");
  const genuine = new Sourced(result, subscriber.host.id, "aqua-dht.put_host_value");
  const propagate = (caller, given) => topics.call(caller, "propagate_host_value", given, topics.time, 0);
  expect(await propagate(ann, result)).toEqual(refusal("Invalid set_host_value tetraplet:"));
  expect(await propagate(ann, { ...result, value: [] })).toEqual(refusal("success is false or value is missing"));
  expect(await propagate(bob, genuine)).toEqual(refusal("another peer set it"));
  expect(await propagate(ann, genuine)).toEqual(OK);
  topics.now += 9 * DAY;
  expect(await topics.records()).toEqual(result.value);
});

test("literal times, oversized values and too many topics are refused", async () => {
  const topics = await start({ options: { pubsub: { maxTopicsPerOwner: 1, maxTopics: 2 } } });
  const create = (by, name, weight = 0) => topics.call(by, "register_key", name, topics.time, false, weight);
  const { key } = await topics.copy();
  const calls = [
    ["register_key", "other", topics.now, false, 0],
    ...["put_value", "put_host_value"].map((fn) => [fn, TOPIC, "", topics.now, [], [], 0]),
    ...["get_values", "get_key_metadata", "renew_host_value", "clear_host_value", "withdraw_values", "hold_key"].map(
      (fn) => [fn, TOPIC, topics.now],
    ),
    ...["clear_expired", "evict_stale", "take_due"].map((fn) => [fn, topics.now]),
    ["republish_key", key, topics.now],
    ["republish_values", TOPIC, [], topics.now],
  ];
  for (const call of calls) expect(await topics.operate(...call)).toEqual(refusal("Invalid timestamp tetraplet:"));
  expect(await topics.subscribe(ann, "v".repeat(4097))).toEqual(refusal("value is too large"));
  expect(await create(ann, "t".repeat(1025))).toEqual(refusal("key is too large"));
  expect(await create(owner, "second")).toEqual(refusal("one owner may have 1"));
  expect(await create(ann, "second")).toEqual(OK);
  expect(await create(bob, "third")).toEqual(refusal("this node holds 2"));
  expect(await create(bob, "third", topics.given(1))).toEqual(OK);
  expect(await topics.records()).toEqual([]);
});

test("merges keep the latest value of each subscriber, and skip failed answers", async () => {
  const topics = await start();
  await topics.subscribe(ann, "old");
  const [old] = await topics.records();
  const [tie, later] = [
    { ...old, value: "tie" },
    { ...old, value: "new", timestamp_created: topics.now + 1 },
  ];
  expect((await topics.ask("merge_two", [old], [tie])).result).toEqual([old]);
  expect((await topics.ask("merge", [[old], [later], [tie]])).result).toEqual([later]);
  const answers = [
    { success: false, error: "", result: [later] },
    { success: true, error: "", result: [old] },
  ];
  expect((await topics.ask("merge_hack_get_values", answers)).result).toEqual([old]);
});
