import { describe, expect, test } from "vitest";
import { forTest, OK, refusal } from "./expectations.js";
import { owner, Registry } from "./registry-replica.js";
import { peer, peers } from "./replica.js";

const [ann, bob] = [peer("ann"), peer("bob")];
const start = (init, key) => forTest(Registry.withResource(init, key));

async function startFull(weight) {
  const registry = await start();
  const members = peers(32);
  for (const [index, member] of members.entries()) {
    registry.weights.set(member.id, weight);
    await registry.add(member, { value: `${index}`, issued: registry.now - 100 + index });
  }
  return { registry, members };
}

test("R4: within one second the tombstone wins, in either order", async () => {
  const registry = await start();
  await registry.add(ann);
  expect(await registry.withdraw(ann)).toEqual(OK);
  await registry.withdraw(bob);
  expect(await registry.add(bob)).toEqual(refusal("Newer record or tombstone"));
  expect(await registry.records()).toEqual([]);
  expect((await registry.ask("get_tombstones", registry.keyId, registry.time)).result).toHaveLength(2);
  expect(await registry.add(bob, { issued: registry.now + 1 })).toEqual(OK);
});

describe("R5: a full resource", () => {
  test("gives the place of its oldest record to one as heavy, and refuses a lighter one", async () => {
    const { registry } = await startFull(2);
    expect(await registry.add(ann)).toEqual(refusal(`Values limit for key_d ${registry.keyId} is exceeded`));
    registry.weights.set(bob.id, 2);
    expect(await registry.add(bob, { value: "bob" })).toEqual(OK);
    expect(await registry.values()).toEqual(["bob", ...Array.from({ length: 31 }, (_, index) => `${31 - index}`)]);
  });

  test("lets its members update their records", async () => {
    const { registry, members } = await startFull(0);
    expect(await registry.add(members[5], { value: "updated" })).toEqual(OK);
    expect(await registry.values()).toHaveLength(32);
    expect(await registry.values()).toEqual(expect.arrayContaining(["updated", "0"]));
  });

  test("keeps its limit when records are republished", async () => {
    const { registry } = await startFull(0);
    const records = await Promise.all(peers(40).map((issuer) => registry.makeRecord(issuer, { value: "new" })));
    expect(await registry.republish(records)).toEqual(OK);
    expect(await registry.values()).toEqual(Array(32).fill("new"));
  });

  test("still takes the node's own records, which have 32 places of their own", async () => {
    const { registry } = await startFull(8);
    for (const [index, issuer] of peers(33).entries()) {
      const fields = { provider: registry.host, value: "own", issued: registry.now - 50 + index };
      expect(await registry.add(issuer, fields)).toEqual(OK);
    }
    const values = await registry.values();
    expect([values.length, values.filter((value) => value === "own").length]).toEqual([64, 32]);
  });
});

test("strangers can have a node renew only so many records, over all resources", async () => {
  const registry = await start({ options: { registry: { maxOwnRecords: 1 } } });
  const second = await registry.makeKey({ label: "second" });
  await registry.register(second);
  const provider = registry.host;
  expect(await registry.add(ann, { provider })).toEqual(OK);
  expect(await registry.add(ann, { provider, issued: registry.now + 1 })).toEqual(OK);
  expect(await registry.add(bob, { provider, keyId: second.id })).toEqual(refusal("Limit of records that name node"));
  registry.weights.set(bob.id, 1);
  expect(await registry.add(bob, { provider, keyId: second.id })).toEqual(OK);
});

test("R6: records keep their weights through a republication, and follow a change of trust", async () => {
  const registry = await start();
  registry.weights.set(ann.id, 4).set(bob.id, 2);
  await registry.add(ann, { value: "ann", issued: registry.now - 2 });
  await registry.add(bob, { value: "bob", issued: registry.now - 1 });
  await registry.republish([await registry.makeRecord(owner, { value: "owner" })]);
  expect(await registry.values()).toEqual(["ann", "bob", "owner"]);
  registry.weights.set(ann.id, 0);
  await registry.republish(await registry.records());
  expect(await registry.values()).toEqual(["bob", "owner", "ann"]);
});

test("R9: a republication goes on past a superseded record", async () => {
  const registry = await start();
  const superseded = await registry.makeRecord(ann, { value: "old", issued: registry.now - 1 });
  await registry.add(ann, { value: "new" });
  const answer = await registry.republish([superseded, await registry.makeRecord(bob, { value: "bob" })]);
  expect(answer).toEqual({ success: true, error: "", updated: 1 });
  expect((await registry.values()).sort()).toEqual(["bob", "new"]);
  expect(await registry.republish([])).toEqual({ success: true, error: "", updated: 0 });
});

describe("a closed resource", () => {
  const closed = { type: "permit", challenge: [1] };
  const permitFor = async (registry, holder, { by = owner, challenge = [1] } = {}) =>
    by.sign(await registry.ask("get_permit_bytes", registry.keyId, challenge, holder.id));

  test("takes records from its owner and from the holder of a permit, and from nobody else", async () => {
    const registry = await start({}, closed);
    const solution = await permitFor(registry, ann);
    expect(await registry.add(owner, { value: "owner", issued: registry.now - 1 })).toEqual(OK);
    expect(await registry.add(ann, { value: "ann", solution })).toEqual(OK);
    for (const attempt of [[], solution, await permitFor(registry, bob, { by: bob })]) {
      expect(await registry.add(bob, { solution: attempt })).toEqual(refusal("no valid permit"));
      expect(await registry.withdraw(bob, { solution: attempt })).toEqual(refusal("no valid permit"));
    }
    expect((await registry.republish([await registry.makeRecord(bob)])).updated).toBe(0);
    expect(await registry.values()).toEqual(["ann", "owner"]);
  });

  test("drops the records of all earlier permits when its challenge changes", async () => {
    const registry = await start({}, closed);
    const solution = await permitFor(registry, ann);
    await registry.add(ann, { solution });
    registry.now += 1;
    await registry.register(await registry.makeKey({ ...closed, challenge: [2] }));
    expect(await registry.records()).toEqual([]);
    expect(await registry.add(ann, { solution })).toEqual(refusal("no valid permit"));
  });

  test("stays closed when a node that holds an open version answers too", async () => {
    const [current, behind] = [await start({}, closed), await start()];
    await behind.add(bob);
    const merged = await current.ask("merge_copies", current.keyId, current.time, [
      await behind.copy(),
      await current.copy(),
    ]);
    expect(merged.result).toMatchObject({ key: current.key, records: [] });
    expect(await behind.replicateTo(current)).toEqual(OK);
    expect(await current.copy()).toMatchObject({ key: current.key, records: [] });
  });
});

test("the operator can list the newest resources, and nobody else", async () => {
  const registry = await start();
  await registry.add(ann);
  await registry.register(await registry.makeKey({ label: "older", created: registry.now - 1 }));
  expect(await registry.operate("list_resources", 1)).toMatchObject({
    total_resources: 2,
    total_records: 1,
    resources: [{ key: registry.key, records: await registry.records() }],
  });
  expect(await registry.ask("list_resources", 1)).toEqual(refusal("management keys"));
});
