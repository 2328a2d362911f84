import { describe, expect, test } from "vitest";
import { forTest, OK, refusal } from "./expectations.js";
import { owner, Registry } from "./registry-replica.js";
import { DAY, MINUTE, peer, peers, Replica, Sourced } from "./replica.js";

const [ann, bob] = [peer("ann"), peer("bob")];
const start = (init, key) => forTest(Registry.withResource(init, key));

test("a record comes back exactly as it was signed, whatever its text", async () => {
  const registry = await start({}, { label: "'); DROP TABLE resources; --\0é😀" });
  const text = "2:a\0'\"; DELETE FROM entries; --\n😀";
  const record = await registry.makeRecord(ann, { value: text, relays: [bob.id, ""], services: [text, "7:", "x"] });
  expect(await registry.put(record)).toEqual(OK);
  expect(await registry.records()).toEqual([record]);
  expect((await registry.ask("get_key_metadata", registry.keyId)).key).toEqual(registry.key);
});

test("a resource that nobody created has no records and takes none", async () => {
  const registry = await start();
  const missing = refusal("Requested key nothing does not exist");
  expect(await registry.add(ann, { keyId: "nothing" })).toEqual(missing);
  expect(await registry.withdraw(ann, { keyId: "nothing" })).toEqual(missing);
  expect(await registry.ask("get_records", "nothing", registry.time)).toEqual(missing);
  expect(await registry.ask("get_key_metadata", "nothing")).toEqual(missing);
});

describe("signatures", () => {
  test("R1: a provider's signature fits one record at one time", async () => {
    const registry = await start();
    const { signature, ...agreed } = await registry.makeRecord(ann, { provider: bob });
    const other = await registry.makeRecord(ann, { provider: bob, value: "other" });
    const forged = refusal("Invalid record signature for key_id");
    expect(await registry.put({ ...other, signature })).toEqual(forged);
    expect(await registry.put({ ...agreed, signature, timestamp_created: registry.now + 1 })).toEqual(forged);
    expect(await registry.records()).toEqual([]);
  });

  test.each([
    ["value", "changed"],
    ["relay_id", [bob.id]],
    ["service_id", ["changed"]],
    ["solution", [1]],
    ["timestamp_issued", 1_799_999_999],
    ["issued_by", bob.id],
    ["peer_id", bob.id],
    ["issuer_signature", []],
  ])("a record whose %s was changed is refused", async (field, value) => {
    const registry = await start();
    const record = await registry.makeRecord(ann);
    record.metadata[field] = value;
    expect(await registry.put(record)).toEqual(refusal("Invalid record metadata signature"));
    expect(await registry.records()).toEqual([]);
  });

  test("only the owner can create a resource, and only the issuer can withdraw a record", async () => {
    const registry = await start();
    const impostor = { ...bob, id: ann.id };
    expect(await registry.register(await registry.makeKey({ by: impostor }))).toEqual(refusal("Invalid signature"));
    await registry.add(ann);
    expect(await registry.withdraw(impostor)).toEqual(refusal("Invalid tombstone signature"));
    expect(await registry.add({ ...ann, id: "12D3" })).toEqual(refusal("public key extraction from peer id failed"));
    expect(await registry.values()).toEqual(["hello"]);
  });

  test("no two kinds of signed bytes are alike, even with the same fields", async () => {
    const [registry, graph] = [await start(), await forTest(new Replica().open("trust-graph"))];
    const { id } = ann;
    const all = [
      await registry.ask("get_key_bytes", id, [id], 0, [], ""),
      await registry.ask("get_record_metadata_bytes", id, id, 0, "", id, [], [], []),
      await registry.ask("get_record_bytes", (await registry.makeRecord(ann, { keyId: id })).metadata, 0),
      await registry.ask("get_tombstone_bytes", id, id, id, 0, []),
      await registry.ask("get_permit_bytes", id, [], id),
      (await graph.ask("get_trust_bytes", id, 0, 0)).result,
      (await graph.ask("get_revocation_bytes", id, 0)).result,
    ];
    expect(all.map((bytes) => bytes.length)).toEqual(Array(7).fill(32));
    expect(new Set(all.map(String)).size).toBe(7);
  });

  test("R12: fields of 256 bytes and more cannot be shifted into each other", async () => {
    const registry = await start();
    const bytes = (solution, value) =>
      registry.ask("get_record_metadata_bytes", "k", "a", 0, value, "p", [], [], solution);
    // With one-byte lengths, both would read as 258 zeros.
    expect(await bytes(new Uint8Array(256), "")).not.toEqual(await bytes([], "\0".repeat(256)));
  });

  test("R14: a node gives bytes to sign in its name only to the issuer of a sound record", async () => {
    const registry = await start();
    const { metadata } = await registry.makeRecord(ann, { provider: registry.host });
    const lengthFor = async (caller, given) => (await registry.call(caller, "get_record_bytes", given, 1)).length;
    expect(await lengthFor(ann, metadata)).toBe(32);
    expect(await lengthFor(registry.host, metadata)).toBe(32);
    expect(await lengthFor(bob, metadata)).toBe(0);
    expect(await lengthFor(ann, { ...metadata, value: "unsigned" })).toBe(0);
  });

  test("R10: merges leave out what is forged, and prefer the latest issue to the latest renewal", async () => {
    const registry = await start();
    const { now, key } = registry;
    const renewed = await registry.makeRecord(ann, { value: "old", issued: now - 9, created: now });
    const reissued = await registry.makeRecord(ann, { value: "new", issued: now - 5 });
    const forged = { ...renewed, metadata: { ...renewed.metadata, timestamp_issued: now } };
    expect((await registry.ask("merge", [[renewed, forged], [reissued]])).result).toEqual([reissued]);
    expect((await registry.ask("merge_two", [reissued], [forged, renewed])).result).toEqual([reissued]);

    const forgedKey = { ...key, timestamp_created: now + 1 };
    const older = await registry.makeKey({ created: now - 1 });
    expect((await registry.ask("merge_keys", [older, key, forgedKey])).key).toEqual(key);
    expect(await registry.ask("merge_keys", [forgedKey])).toEqual(refusal("Invalid signature"));
    expect(await registry.ask("merge_keys", [key, await registry.makeKey({ by: bob })])).toEqual(refusal("different"));
    expect(await registry.ask("merge_keys", [])).toEqual(refusal("merge_keys: keys argument is empty"));
  });
});

describe("times and weights", () => {
  test("every function refuses a time that is a literal, or another node's", async () => {
    const registry = await start();
    const { key, keyId, now } = registry;
    const [record, tombstone, copy] = [
      await registry.makeRecord(ann),
      await registry.makeTombstone(ann),
      await registry.copy(),
    ];
    for (const time of [
      now,
      new Sourced(now, bob.id, "peer.timestamp_sec"),
      new Sourced(now, registry.host.id, "op.identity"),
    ]) {
      const answers = await Promise.all([
        registry.register(key, undefined, time),
        registry.put(record, undefined, time),
        registry.bury(tombstone, time),
        registry.ask("republish_key", key, registry.weightOf(owner.id), time),
        registry.ask("republish_records", [record], registry.weightOf([ann.id]), time),
        registry.ask("republish_tombstones", [tombstone], time),
        registry.ask("accept_copy", copy, registry.weightOf(owner.id), [], [], time),
        registry.ask("get_slot", keyId, time, ann.id, ann.id),
        registry.ask("merge_copies", keyId, time, [copy]),
        ...["get_records", "get_tombstones", "get_copy", "export_copy"].map((fn) => registry.ask(fn, keyId, time)),
        ...["evict_stale", "get_stale_local_records", "clear_expired", "take_due"].map((fn) =>
          registry.operate(fn, time),
        ),
      ]);
      expect(answers).toEqual(answers.map(() => refusal("Invalid timestamp tetraplet:")));
    }
    expect(await registry.copy()).toEqual(copy);
  });

  test("a weight must come from this node's trust graph, and be the issuer's", async () => {
    const registry = await start();
    const record = await registry.makeRecord(ann);
    const { value } = registry.weightOf(ann.id);
    const foreign = new Sourced(value, bob.id, "trust-graph.get_weight");
    expect(await registry.put(record, value)).toEqual(refusal("Invalid weight tetraplet:"));
    expect(await registry.put(record, foreign)).toEqual(refusal("Invalid weight tetraplet:"));
    expect(await registry.register(registry.key, value)).toEqual(refusal("Invalid weight tetraplet:"));
    expect(await registry.put(record, registry.weightOf(bob.id))).toEqual(
      refusal(`Invalid weight peer_id: expected ${ann.id}, found ${bob.id}`),
    );
    expect(await registry.ask("republish_records", [record], registry.weightOf([]), registry.time)).toEqual(
      refusal("Invalid weight"),
    );
    expect(await registry.records()).toEqual([]);
  });

  test("R13: a clock may be a minute ahead, and no more", async () => {
    const registry = await start();
    const [near, far] = [registry.now + MINUTE, registry.now + MINUTE + 1];
    expect(await registry.register(await registry.makeKey({ created: near }))).toEqual(OK);
    expect(await registry.add(ann, { issued: near })).toEqual(OK);
    expect(await registry.withdraw(bob, { issued: near })).toEqual(OK);
    for (const time of [far, 2n ** 64n - 1n]) {
      expect(await registry.register(await registry.makeKey({ created: time }))).toEqual(
        refusal("Key can't be registered in"),
      );
      expect(await registry.add(ann, { issued: time })).toEqual(
        refusal("Record metadata can't be issued in the future"),
      );
      expect(await registry.add(ann, { created: time })).toEqual(refusal("Record can't be registered in the future"));
      expect(await registry.withdraw(ann, { issued: time })).toEqual(
        refusal("Tombstone can't be issued in the future"),
      );
    }
  });

  test("an old record or key cannot be replayed", async () => {
    const registry = await start();
    const old = await registry.makeRecord(ann, { value: "old", issued: registry.now - 1 });
    await registry.add(ann, { value: "new" });
    expect(await registry.put(old)).toEqual(refusal("Newer record or tombstone for key_id"));
    expect(await registry.add(bob, { issued: registry.now - DAY })).toEqual(refusal("Record is already expired"));
    expect(await registry.values()).toEqual(["new"]);

    const oldKey = await registry.makeKey({ created: registry.now - 1 });
    expect(await registry.register(oldKey)).toEqual(refusal("already exists with newer timestamp"));
    expect(await registry.ask("republish_key", oldKey, registry.weightOf(owner.id), registry.time)).toEqual(OK);
    expect((await registry.copy()).key).toEqual(registry.key);
  });
});

describe("R12: sizes and numbers", () => {
  test.each([
    [{ value: "é".repeat(2049) }, "value is too large: 4098 bytes, and the limit is 4096"],
    [{ solution: new Uint8Array(1025) }, "solution is too large"],
    [{ relays: ["a", "b", "c", "d", "e"] }, "relay_id is too large"],
    [{ services: ["s".repeat(257)] }, "service_id is too large"],
  ])("an oversized record is refused (%#)", async (fields, reason) => {
    const registry = await start();
    expect(await registry.add(ann, fields)).toEqual(refusal(reason));
    expect(await registry.records()).toEqual([]);
    expect(await registry.add(ann, { value: "é".repeat(2048) })).toEqual(OK);
  });

  test("an oversized key is refused", async () => {
    const registry = await start();
    for (const fields of [
      { label: "l".repeat(1025) },
      { challenge: new Uint8Array(1025) },
      { type: "t".repeat(257) },
    ]) {
      expect(await registry.register(await registry.makeKey(fields))).toEqual(refusal("is too large"));
    }
  });

  test("an owner has a quota of resources, and a full node still serves peers that it trusts", async () => {
    const registry = await start({ options: { registry: { maxResourcesPerOwner: 2, maxResources: 3 } } });
    const create = async (by, label) => registry.register(await registry.makeKey({ by, label }));
    expect(await create(owner, "second")).toEqual(OK);
    expect(await create(owner, "third")).toEqual(refusal("one owner may have 2"));
    expect(await create(ann, "first")).toEqual(OK);
    expect(await create(bob, "first")).toEqual(refusal("this node holds 3"));
    expect(await create(owner, "second")).toEqual(OK);
    registry.weights.set(bob.id, 1);
    expect(await create(bob, "first")).toEqual(OK);
  });

  test("tombstones cannot pile up, yet a stored record can always be withdrawn", async () => {
    const registry = await start();
    await registry.add(ann);
    const tombstones = await Promise.all(peers(257).map((provider) => registry.makeTombstone(bob, { provider })));
    expect(await registry.ask("republish_tombstones", tombstones.slice(1), registry.time)).toEqual(OK);
    expect(await registry.bury(tombstones[0])).toEqual(refusal("Tombstones limit"));
    expect(await registry.withdraw(ann)).toEqual(OK);
    registry.weights.set(owner.id, 1);
    expect(await registry.add(owner)).toEqual(OK);
  });
});

test("a batch with one forged or stray entry changes nothing", async () => {
  const registry = await start();
  const [record, tombstone] = [await registry.makeRecord(ann), await registry.makeTombstone(owner)];
  const forged = { ...(await registry.makeRecord(bob)), signature: record.signature };
  const stray = { keyId: "another" };
  const buryAll = (...tombstones) => registry.ask("republish_tombstones", tombstones, registry.time);
  expect(await registry.republish([record, forged])).toEqual(refusal("Invalid record signature"));
  expect(await registry.republish([record, await registry.makeRecord(bob, stray)])).toEqual(refusal("one key id"));
  expect(await buryAll(tombstone, { ...tombstone, peer_id: bob.id })).toEqual(refusal("Invalid tombstone signature"));
  expect(await buryAll(tombstone, await registry.makeTombstone(bob, stray))).toEqual(refusal("one key id"));
  expect(await registry.copy()).toMatchObject({ records: [], tombstones: [] });

  const empty = await forTest(Registry.start());
  expect(await empty.accept({ ...(await registry.copy()), records: [record, forged] }, bob)).toEqual(
    refusal("Invalid"),
  );
  expect(await empty.ask("get_key_metadata", registry.keyId)).toEqual(refusal("does not exist"));
});
