import { describe, expect, test } from "vitest";
import { forTest, OK, refusal } from "./expectations.js";
import { DAY, HOUR, peer, peers } from "./replica.js";
import { owner, TOPIC, Topics } from "./topics-replica.js";

const [ann, bob] = [peer("ann"), peer("bob")];
const start = (init, pin) => forTest(Topics.withTopic(init, pin));

describe("D1: a client", () => {
  test("can republish only its own topic and value, at no weight and not from the future", async () => {
    const [topics, source] = [await forTest(Topics.start()), await start()];
    await source.subscribe(ann, "ann", source.given(8));
    const [{ key }, [record]] = [await source.copy(), await source.records()];
    const republish = (caller, given) => topics.call(caller, "republish_values", TOPIC, [given], topics.time);
    expect(await topics.call(bob, "republish_key", key, topics.time)).toEqual(refusal("another peer's key"));
    expect(await topics.call(owner, "republish_key", key, topics.time)).toEqual(OK);
    expect(await topics.call(bob, "republish_key", { ...key, peer_id: bob.id }, topics.time)).toEqual(
      refusal("different peer_id"),
    );
    expect(await republish(bob, record)).toEqual(refusal("another peer's value"));
    expect(await republish(ann, { ...record, timestamp_created: topics.now + DAY })).toEqual(refusal("in the future"));
    expect(await republish(ann, record)).toEqual({ success: true, error: "", updated: 1 });
    expect(await topics.records()).toEqual([{ ...record, weight: 0 }]);
  });

  test("cannot pass a copy off as a node's", async () => {
    const [topics, source] = [await start(), await start()];
    await source.subscribe(ann, "ann");
    expect(await topics.accept(await source.copy(), bob, [bob.id])).toEqual(refusal("Invalid neighbours tetraplet"));
    expect(await topics.accept(await source.copy(), bob, topics.knowing(source.host))).toEqual(
      refusal("routing table"),
    );
    expect(await topics.records()).toEqual([]);
  });
});

test("D1: a node's copy cannot take a topic over, pass its limit or bring its own weights", async () => {
  const [topics, source] = [await start(), await start({ options: { pubsub: { maxSubscribers: 30 } } })];
  for (const member of [...peers(29), ann]) await source.subscribe(member, "", source.given(8));
  topics.weights.set(ann.id, 2);
  const copy = await source.copy();
  expect(await topics.accept({ ...copy, key: { ...copy.key, peer_id: bob.id } }, source.host)).toEqual(OK);
  expect((await topics.records()).map(({ weight }) => weight)).toEqual([2, ...Array(19).fill(0)]);
  expect((await topics.copy()).key.peer_id).toBe(owner.id);
});

test("D3: only the operator evicts topics and sets timeouts", async () => {
  const topics = await start();
  expect(await topics.ask("evict_stale", topics.time)).toEqual(refusal("management keys"));
  expect(await topics.ask("hand_over", TOPIC, [], 20, topics.time)).toEqual(refusal("management keys"));
  for (const fn of ["set_expired_timeout", "set_host_expired_timeout", "set_stale_timeout"]) {
    await expect(topics.ask(fn, 1)).rejects.toThrow("Only the node and its management keys");
  }
  await topics.subscribe(ann, "client");
  await topics.subscribeHost(ann, "node");
  await topics.operate("set_host_expired_timeout", 5);
  topics.now += 5;
  expect(await topics.values()).toEqual(["client"]);
});

describe("D4: a topic that went unused for an hour", () => {
  const survives = async (topics, neighbourhood, confirmations) => {
    await topics.operate("hand_over", TOPIC, neighbourhood, confirmations, topics.time);
    return (await topics.ask("export_copy", TOPIC, topics.time)).success;
  };

  test("is dropped only by a node outside its neighbourhood, once three others hold it", async () => {
    const topics = await start();
    await topics.subscribe(ann, "ann");
    topics.now += HOUR - 1;
    expect((await topics.operate("evict_stale", topics.time)).results).toEqual([]);
    expect(await survives(topics, [], 20)).toBe(true);
    topics.now += 1;
    expect((await topics.operate("evict_stale", topics.time)).results).toMatchObject([{ records: [{ value: "ann" }] }]);
    expect(await survives(topics, [], 2)).toBe(true);
    expect(await survives(topics, [topics.host.id], 20)).toBe(true);
    expect(await survives(topics, [], 3)).toBe(false);
  });

  test("stays on a node that a client subscribed to it", async () => {
    const topics = await start();
    await topics.subscribeHost(ann, "node");
    topics.now += HOUR;
    expect(await survives(topics, [], 20)).toBe(true);
  });
});

test("D6: a topic in constant use is replicated too, and stays pinned", async () => {
  const [topics, other] = [await start({}, true), await start()];
  for (let hour = 0; hour < 2; hour++) {
    topics.now += HOUR;
    await topics.records();
    expect((await topics.operate("take_due", topics.time)).result).toEqual([TOPIC]);
  }
  await other.replicateTo(topics);
  await topics.replicateTo(other);
  expect([(await topics.copy()).key.pinned, (await other.copy()).key.pinned]).toEqual([true, true]);
});

test("a node that missed a removal learns of it, and a new subscription in the same second outlives it", async () => {
  const [topics, stale] = [await start(), await start()];
  await topics.subscribe(ann, "first");
  await topics.replicateTo(stale);
  await topics.call(ann, "withdraw_values", TOPIC, topics.time);
  expect((await stale.ask("merge_copies", [await stale.copy(), await topics.copy()], stale.time)).result).toEqual([]);
  await stale.replicateTo(topics);
  expect([await topics.values(), await stale.values()]).toEqual([[], []]);
  await topics.subscribe(ann, "second");
  await topics.replicateTo(stale);
  expect(await stale.values()).toEqual(["second"]);
});

test("D7: a node can subscribe to a topic that it does not hold, without the caller owning it there", async () => {
  const [outsider, holder] = [await forTest(Topics.start()), await start()];
  expect(await outsider.call(ann, "hold_key", TOPIC, outsider.time)).toEqual(OK);
  expect(await outsider.subscribeHost(ann, "node")).toEqual(OK);
  await outsider.replicateTo(holder);
  await holder.replicateTo(outsider);
  expect(await outsider.copy()).toEqual(await holder.copy());
  expect(await holder.copy()).toMatchObject({ key: { peer_id: owner.id }, entries: [{ hosted: true }] });
});
