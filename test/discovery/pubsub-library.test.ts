import * as pubsub from "skerry/pubsub";
import { setRoot } from "skerry/trust-graph";
import { describe, expect, test } from "vitest";
import { Network, readOn, subscribersOn, valuesOf } from "./network.js";
import { DAY, HOUR } from "./replica.js";

const DONE = [true, []];
const found = async (client, topic) => valuesOf(await pubsub.findSubscribers(client, topic));
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

describe.each([1, 3])("on %i nodes", async (size) => {
  const network = await Network.of(size);
  const node = network.nodes.at(-1);
  const [ann, bob] = [await network.connect(), await network.connect(node)];

  test("D7: clients and nodes subscribe, are found, and are removed from every node", async () => {
    expect(await pubsub.initTopicAndSubscribe(ann, "news", "ann", ann.getRelayPeerId(), null)).toEqual(DONE);
    expect(await pubsub.subscribe(bob, "news", "bob", node.peerId, "inbox")).toEqual(DONE);
    expect(await pubsub.subscribeNode(bob, node.peerId, "news", "node", null)).toEqual(DONE);
    expect(await found(ann, "news")).toEqual(["ann", "bob", "node"]);

    const called = [];
    await pubsub.executeOnSubscribers(ann, "news", (record) => void called.push(record));
    await eventually(() => valuesOf(called)).toEqual(["ann", "bob", "node"]);

    expect(await pubsub.removeSubscriber(bob, "news")).toEqual(DONE);
    for (const each of network.nodes) await eventually(() => subscribersOn(each, "news")).toEqual(["ann"]);
  });

  test("a topic has one owner, and one that does not exist takes no subscribers", async () => {
    const failure = (reason) => [false, Array(size).fill(expect.stringContaining(reason))];
    expect(await pubsub.subscribe(ann, "mine", "", null, null)).toEqual(failure("does not exist"));
    expect(await pubsub.subscribeNode(ann, node.peerId, "mine", "", null)).toEqual(failure("does not exist"));
    expect(await found(ann, "mine")).toEqual([]);
    expect(await pubsub.initTopic(ann, "mine")).toEqual(DONE);
    expect(await pubsub.initTopic(bob, "mine")).toEqual(failure("different peer_id"));
    expect(await pubsub.initTopicAndSubscribeNode(bob, node.peerId, "mine", "node", null)).toEqual(DONE);
    expect(await found(ann, "mine")).toEqual(["node"]);
  });

  test("D8: a long topic works, and the blocking form reports each node", async () => {
    const topic = "long ".repeat(200);
    const reports = [];
    const subscribeWith = (value) =>
      pubsub.initTopicAndSubscribeBlocking(ann, topic, value, null, null, (id) => void reports.push(id));
    expect(await subscribeWith("ann")).toEqual({ success: true, error: "" });
    await eventually(() => reports.sort()).toEqual(network.nodes.map(({ peerId }) => peerId).sort());
    expect(await subscribeWith("v".repeat(5000))).toEqual({
      success: false,
      error: expect.stringContaining("too large"),
    });
    expect(await found(bob, topic)).toEqual(["ann"]);
  });
});

test("D7: subscriptions reach a later node, a removal one that missed it, and all expire in their time", async () => {
  const network = await Network.of(3);
  const [relay, , absent] = network.nodes;
  const [ann, bob] = [await network.connect(), await network.connect()];
  await pubsub.initTopicAndSubscribe(ann, "tides", "ann", null, null);
  await pubsub.subscribe(bob, "tides", "bob", null, null);
  await eventually(() => subscribersOn(absent, "tides")).toEqual(["ann", "bob"]);
  await network.stop(absent);
  await pubsub.removeSubscriber(bob, "tides");

  const [returned, late] = [await network.join(absent), await network.join()];
  expect(await pubsub.subscribeNode(ann, late.peerId, "tides", "node", null)).toEqual(DONE);
  await network.pass(HOUR, [returned, ...network.nodes]);
  for (const node of network.nodes) await eventually(() => subscribersOn(node, "tides")).toEqual(["ann", "node"]);
  expect((await readOn(late, "aqua-dht", "get_key_metadata", "tides")).key.peer_id).toBe(ann.getPeerId());

  await network.pass(DAY);
  expect(await found(bob, "tides")).toEqual(["node"]);
  await network.pass(9 * DAY);
  expect((await readOn(relay, "aqua-dht", "get_values", "tides")).success).toBe(false);
});

test("D2: a subscriber has the weight that the node gives it, and cannot borrow another's", async () => {
  const network = await Network.of(1);
  const [{ peerId: node }] = network.nodes;
  const [root, stranger] = [await network.connect(undefined, network.manager), await network.connect()];
  await setRoot(root, node, root.getPeerId(), 3);
  await pubsub.initTopicAndSubscribe(root, "ranked", "root", null, null);
  const borrow = `(seq (call relay ("peer" "timestamp_sec") [] now)
    (seq (call relay ("trust-graph" "get_weight") [root now] given)
      (seq (call relay ("aqua-dht" "put_value") ["ranked" "stranger" now [] [] given.$.weight] answer)
        (call %init_peer_id% (returnService "run") [answer]))))`;
  await stranger.run(borrow, { data: { root: root.getPeerId() } });
  expect(await pubsub.findSubscribers(root, "ranked")).toMatchObject([
    { value: "root", weight: 8 },
    { value: "stranger", weight: 0 },
  ]);
});
