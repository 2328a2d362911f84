import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDir } from "../support/scratch.js";
import { forTest, OK, refusal } from "./expectations.js";
import { Registry } from "./registry-replica.js";
import { DAY, HOUR, MINUTE, peer } from "./replica.js";

const [ann, bob] = [peer("ann"), peer("bob")];
const start = (init) => forTest(Registry.withResource(init));

async function collectAfter(registry, seconds) {
  registry.now += seconds;
  const { count_keys, count_records, count_tombstones } = await registry.ask("clear_expired", registry.time);
  return { keys: count_keys, records: count_records, tombstones: count_tombstones };
}
const NOTHING = { keys: 0, records: 0, tombstones: 0 };

test("a record lives for 24 hours", async () => {
  const registry = await start();
  await registry.add(ann);
  registry.now += DAY - 1;
  expect(await registry.values()).toEqual(["hello"]);
  registry.now += 1;
  expect(await registry.values()).toEqual([]);
  expect(await collectAfter(registry, 0)).toEqual({ ...NOTHING, records: 1 });
});

test("a resource lives 24 hours past its last access or record, and copies and listings do not prolong that", async () => {
  const [registry, neighbour] = [await start(), await start()];
  registry.now += 20 * HOUR;
  await registry.records();
  expect(await collectAfter(registry, 20 * HOUR)).toEqual(NOTHING);
  await registry.add(ann);
  expect(await collectAfter(registry, DAY - 1)).toEqual(NOTHING);
  neighbour.now = registry.now;
  await registry.replicateTo(neighbour);
  await neighbour.replicateTo(registry);
  await registry.operate("list_resources", 10);
  expect(await collectAfter(registry, 1)).toEqual({ ...NOTHING, keys: 1, records: 1 });
  expect(await collectAfter(neighbour, 1)).toEqual({ ...NOTHING, keys: 1, records: 1 });
});

test("R3: a tombstone is collected once no record that it withdraws can come back", async () => {
  const registry = await start();
  await registry.withdraw(ann);
  await registry.withdraw(ann, { provider: bob });
  expect(await collectAfter(registry, DAY)).toEqual({ ...NOTHING, keys: 1 });
  expect(await collectAfter(registry, 2 * MINUTE)).toEqual({ ...NOTHING, tombstones: 1 });
  expect(await collectAfter(registry, 10 * DAY - 1)).toEqual(NOTHING);
  expect(await collectAfter(registry, 1)).toEqual({ ...NOTHING, tombstones: 1 });
});

test("a provider that missed a withdrawal and renews days later is refused, and told", async () => {
  const [registry, provider] = [await start(), await start()];
  const fields = { provider: provider.host, issued: registry.now };
  await provider.add(ann, fields);
  await registry.withdraw(ann, fields);
  await collectAfter(registry, 9 * DAY);
  await collectAfter(provider, 9 * DAY);
  expect(await provider.add(ann, { ...fields, created: provider.now })).toEqual(OK);
  await provider.replicateTo(registry);
  expect([await registry.records(), await provider.records()]).toEqual([[], []]);
});

test("R8: a node's own record is due for renewal from half its life until ten days have passed", async () => {
  const registry = await start();
  const record = await registry.makeRecord(ann, { provider: registry.host });
  await registry.put(record);
  await registry.add(bob);
  const dueAfter = async (seconds) => {
    await collectAfter(registry, seconds);
    return (await registry.ask("get_stale_local_records", registry.time)).result;
  };
  expect(await dueAfter(12 * HOUR - 1)).toEqual([]);
  expect(await dueAfter(1)).toEqual([record]);
  expect(await dueAfter(9 * DAY)).toEqual([record]);
  expect(await dueAfter(12 * HOUR)).toEqual([]);
});

test("R7: a node can renew a record that another peer issued", async () => {
  const registry = await start();
  const { metadata } = await registry.makeRecord(ann, { provider: registry.host });
  registry.now += 2 * DAY;
  const signature = registry.host.sign(await registry.operate("get_record_bytes", metadata, registry.now));
  const renewal = [metadata, registry.now, signature, registry.weightOf(ann.id), registry.time];
  expect(await registry.operate("put_record", ...renewal)).toEqual(OK);
  expect(await registry.values()).toEqual(["hello"]);
});

test("R11: only the operator sets timeouts, and writes obey them", async () => {
  const registry = await start();
  await expect(registry.ask("set_expired_timeout", 1)).rejects.toThrow("Only the node and its management keys");
  await expect(registry.ask("set_stale_timeout", 1)).rejects.toThrow("Only the node and its management keys");
  await expect(registry.operate("set_expired_timeout", 0)).rejects.toThrow("A timeout is 1 to");
  expect(await registry.add(ann, { issued: registry.now - HOUR })).toEqual(OK);
  await registry.operate("set_expired_timeout", HOUR);
  expect(await registry.add(bob, { issued: registry.now - HOUR })).toEqual(refusal("Record is already expired"));
  expect(await registry.records()).toEqual([]);
});

test("records and the operator's timeout survive a restart, until the configuration sets another", async () => {
  const init = { databaseFile: join(scratchDir(), "registry.db") };
  const first = await Registry.withResource(init);
  await first.operate("set_expired_timeout", 3 * DAY);
  await first.add(ann, { issued: first.now - 2 * DAY });
  await first.close();
  const valuesWith = async (options) => {
    const registry = Object.assign(await Registry.start({ ...init, options }), { keyId: first.keyId });
    return registry.values().finally(() => registry.close());
  };
  expect(await valuesWith({})).toEqual(["hello"]);
  expect(await valuesWith({ registry: { recordLifetimeSec: HOUR } })).toEqual([]);
});

test("a resource is due for replication unless a node that knows as much has just sent it", async () => {
  const [registry, neighbour] = [await start(), await start()];
  const due = async () => (await registry.operate("take_due", registry.time)).result;
  expect((await registry.ask("evict_stale", registry.time)).results).toEqual([
    { key: registry.key, records: [], tombstones: [] },
  ]);
  expect([await due(), await due()]).toEqual([[registry.keyId], []]);

  registry.now += HOUR;
  await neighbour.replicateTo(registry);
  expect(await due()).toEqual([]);

  registry.now += HOUR;
  await registry.accept(await neighbour.copy(), ann, registry.knowing(neighbour.host));
  expect(await due()).toEqual([registry.keyId]);

  await registry.add(ann);
  await neighbour.replicateTo(registry);
  expect(await due()).toEqual([registry.keyId]);
  expect(await registry.ask("take_due", registry.time)).toEqual(refusal("management keys"));
});

test("R2: one stale copy does not bring a withdrawn record back into a merge", async () => {
  const [registry, stale] = [await start(), await start()];
  await stale.add(ann);
  await registry.withdraw(ann);
  const copies = [await stale.copy(), await registry.copy()];
  expect((await stale.ask("merge_copies", stale.keyId, stale.time, copies)).result.records).toEqual([]);
  expect((await registry.ask("merge", [await stale.records()])).result).toEqual([]);
});
