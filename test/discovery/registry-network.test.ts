import { createResource, registerService, resolveResource, unregisterService } from "skerry/registry";
import { addTrust, setRoot } from "skerry/trust-graph";
import { describe, expect, test } from "vitest";
import { Network, readOn, recordsOn, valuesOf } from "./network.js";
import { DAY, HOUR } from "./replica.js";

const resolved = async (client, id, ack) => valuesOf((await resolveResource(client, id, ack))[0]);
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

describe("on 8 nodes", async () => {
  const network = await Network.of(8);
  const client = await network.connect();
  const [id] = await createResource(client, "sturdy");
  const killed = network.nodes.slice(4);

  test("a record still resolves after half of them are killed", async () => {
    await registerService(client, id, "kept", client.getPeerId(), null);
    await registerService(client, id, "withdrawn", killed[0].peerId, null);
    for (const node of network.nodes) await eventually(() => recordsOn(node, id)).toEqual(["kept", "withdrawn"]);
    await network.stop(...killed);
    expect(await resolved(await network.connect(network.nodes[3]), id, 4)).toEqual(["kept", "withdrawn"]);
  });

  test("R2: a withdrawn record stays gone when its provider, which missed the withdrawal, comes back", async () => {
    expect((await unregisterService(client, id, killed[0].peerId))[0]).toBe(true);
    const returned = await network.join(killed[0]);
    expect(await recordsOn(returned, id)).toEqual(["kept", "withdrawn"]);
    expect(await resolved(await network.connect(returned), id, 2)).toEqual(["kept"]);

    await network.pass(13 * HOUR, [returned]);
    for (const node of network.nodes) expect(await recordsOn(node, id)).toEqual(["kept"]);
  });

  test("a node that joins later receives the record and the tombstone", async () => {
    const late = await network.join();
    expect((await readOn(late, "registry", "get_records", id)).success).toBe(false);
    await network.pass(HOUR);
    await eventually(() => recordsOn(late, id)).toEqual(["kept"]);
    expect((await readOn(late, "registry", "get_tombstones", id)).result).toHaveLength(1);
  });
});

test("R7, R8: a node keeps its record alive for days, while a client's lapses and an unused resource is collected", async () => {
  const network = await Network.of(2);
  const [relay, provider] = network.nodes;
  const client = await network.connect();
  const [[id], [unused]] = [await createResource(client, "lasting"), await createResource(client, "unused")];
  await registerService(client, id, "client", client.getPeerId(), null);
  await registerService(client, id, "node", provider.peerId, null);
  for (let hours = 11; hours < 72; hours += 11) {
    await network.pass(11 * HOUR);
    await eventually(() => recordsOn(relay, id)).toEqual(hours < 24 ? ["client", "node"] : ["node"]);
  }
  expect((await relay.call("registry", "get_key_metadata", [unused])).success).toBe(false);

  await unregisterService(client, id, provider.peerId);
  await eventually(() => recordsOn(provider, id)).toEqual([]);
  await network.pass(DAY + HOUR);
  expect(await provider.call("registry", "list_resources", [1])).toMatchObject({
    total_resources: 0,
    total_records: 0,
  });
});

test("the records of trusted peers come first", async () => {
  const network = await Network.of(1);
  const [{ peerId }] = network.nodes;
  const [root, friend, stranger] = [
    await network.connect(undefined, network.manager),
    await network.connect(),
    await network.connect(),
  ];
  await setRoot(root, peerId, root.getPeerId(), 2);
  for (const subject of [root, friend]) await addTrust(root, peerId, subject.getPeerId(), 2 ** 40);
  const [id] = await createResource(root, "ranked");
  for (const [name, client] of Object.entries({ friend, root, stranger }))
    await registerService(client, id, name, client.getPeerId(), null);
  const [records] = await resolveResource(stranger, id, 1);
  expect(records.map(({ metadata }) => metadata.value)).toEqual(["root", "friend", "stranger"]);
});
