import * as registry from "skerry/registry";
import { describe, expect, test } from "vitest";
import { importAqua } from "../aqua/project.js";
import { Network, valuesOf } from "./network.js";

const DONE = [true, []];
const containing = (text) => expect.stringContaining(text);

async function resolved(client, id, ack = 1) {
  const [records, errors] = await registry.resolveResource(client, id, ack);
  return records ? valuesOf(records) : errors;
}

describe.each([1, 3])("on %i nodes", async (size) => {
  const network = await Network.of(size);
  const node = network.nodes.at(-1);
  const [ann, bob] = [await network.connect(), await network.connect(node)];

  test("a client registers, updates, withdraws and registers again, however quickly", async () => {
    const [id, errors] = await registry.createResource(ann, "chat");
    expect([id, errors]).toEqual([await registry.getResourceId(bob, "chat", ann.getPeerId()), []]);
    expect(await registry.getResource(bob, id)).toMatchObject([{ label: "chat", owner_peer_id: ann.getPeerId() }, []]);
    for (const value of ["first", "second"]) {
      expect(await registry.registerService(bob, id, value, bob.getPeerId(), "room")).toEqual(DONE);
    }
    const metadata = { value: "second", peer_id: bob.getPeerId(), relay_id: [node.peerId], service_id: ["room"] };
    expect(await registry.resolveResource(ann, id, size)).toMatchObject([[{ metadata }], []]);
    expect(await registry.unregisterService(bob, id, bob.getPeerId())).toEqual(DONE);
    expect(await resolved(ann, id)).toEqual([]);
    expect(await registry.registerService(bob, id, "third", bob.getPeerId(), null)).toEqual(DONE);
    expect(await resolved(ann, id)).toEqual(["third"]);
  });

  test("R14: an ordinary client registers a node, and only that client can withdraw the record", async () => {
    const [id] = await registry.createResource(ann, "nodes");
    expect(await registry.registerService(ann, id, "node", node.peerId, "greeter")).toEqual(DONE);
    await registry.unregisterService(bob, id, node.peerId);
    expect(await resolved(bob, id)).toEqual(["node"]);
    expect(await registry.unregisterService(ann, id, node.peerId)).toEqual(DONE);
    expect(await resolved(bob, id)).toEqual([]);
  });

  test("R15: a failure names its cause on every node, and no timeout", async () => {
    const missing = network.nodes.map(({ peerId }) => `Requested key nothing does not exist on ${peerId}`).sort();
    const answers = [
      await registry.registerService(ann, "nothing", "", ann.getPeerId(), null),
      await registry.unregisterService(ann, "nothing", ann.getPeerId()),
      await registry.resolveResource(ann, "nothing", 1),
      await registry.getResource(ann, "nothing"),
    ];
    expect(answers.map(([result, errors]) => [result, errors.sort()])).toEqual(
      [false, false, null, null].map((result) => [result, missing]),
    );

    const [id] = await registry.createResource(ann, "small");
    expect(await registry.registerService(ann, id, "v".repeat(5000), node.peerId, null)).toEqual([
      false,
      [containing("value is too large")],
    ]);
    expect(await resolved(ann, id, size + 1)).toEqual(["too few nodes accepted"]);
  });

  test("a closed resource takes only the holders of its permits", async () => {
    const [id] = await registry.createClosedResource(ann, "club", []);
    const [refused, errors] = await registry.registerService(bob, id, "intruder", bob.getPeerId(), null);
    expect([refused, errors]).toEqual([false, Array(size).fill(containing("no valid permit"))]);
    expect(await registry.issuePermit(bob, id, bob.getPeerId())).toEqual([null, [containing("only the owner")]]);
    const [permit] = await registry.issuePermit(ann, id, bob.getPeerId());
    expect(await registry.registerServiceWithPermit(bob, id, "member", node.peerId, null, permit)).toEqual(DONE);
    expect(await resolved(ann, id)).toEqual(["member"]);
    expect(await registry.unregisterService(bob, id, node.peerId)).toEqual(DONE);
    expect(await resolved(ann, id)).toEqual([]);
  });

  test("the earlier names do the same", async () => {
    const [id] = await registry.createResourceAndRegisterProvider(ann, "early", "ann", null);
    expect(await registry.createResourceAndRegisterNodeProvider(ann, node.peerId, "early", "ann's node", null)).toEqual(
      [id, []],
    );
    expect(await registry.registerProvider(bob, id, "bob", null)).toEqual(DONE);
    expect(await registry.registerNodeProvider(bob, node.peerId, id, "bob's node", null)).toEqual(DONE);
    expect(await registry.removeNodeFromProviders(ann, node.peerId, id)).toEqual(DONE);
    const [providers] = await registry.resolveProviders(ann, id, 1);
    expect(valuesOf(providers)).toEqual(["ann", "bob", "bob's node"]);

    const called = [];
    expect(await registry.executeOnProviders(ann, id, 1, (record) => void called.push(record))).toEqual([]);
    await expect.poll(() => valuesOf(called), { timeout: 60_000 }).toEqual(["ann", "bob", "bob's node"]);
  });
});

describe("Aqua that imports the libraries", async () => {
  const source = `aqua Main
export Door, knockOnAll, create

import "skerry/registry.aqua"
import "skerry/trust-graph.aqua"
import findSubscribers from "skerry/pubsub.aqua"

service Door("door"):
  knock(value: string)

func knockOnAll(id: ResourceId) -> bool:
  knock = func (record: Record):
    Door.knock(record.metadata.value)
  success, errors <- executeOnResource(id, CONSISTENCY_LEVEL, knock)
  <- success

func create(label: string) -> ?ResourceId, *Error:
  id, errors <- createResource(label)
  <- id, errors
`;
  const network = await Network.of(2);
  const [near, far] = network.nodes;
  const [ann, bob] = [await network.connect(near), await network.connect(far)];
  const aqua = await importAqua(source, { constants: ["INITIAL_REPLICATION_FACTOR = 3", "CONSISTENCY_LEVEL = 2"] });

  test("runs a function on every provider, node or client", async () => {
    const [id] = await registry.createResource(ann, "doors");
    const knocks = [];
    for (const [name, peer] of Object.entries({ bob, far }))
      aqua.registerDoor(peer, { knock: (value) => void knocks.push(`${value} at ${name}`) });
    await registry.registerService(bob, id, "client", bob.getPeerId(), null);
    await registry.registerService(bob, id, "node", far.peerId, null);
    expect(await aqua.knockOnAll(ann, id)).toBe(true);
    await expect.poll(() => knocks.sort(), { timeout: 60_000 }).toEqual(["client at bob", "node at far"]);
  });

  test("can ask for more replicas than the default", async () => {
    expect(await aqua.create(ann, "demanding")).toEqual([null, ["too few nodes accepted"]]);
  });
});
