import fc from "fast-check";
import { expect, test } from "vitest";
import { forTest } from "./expectations.js";
import { Registry } from "./registry-replica.js";
import { peer, START } from "./replica.js";

const members = ["a", "b", "c"].map((name) => peer(name));

// Few peers and few seconds, so that most entries collide in their slot and many in their date.
const anyEvent = fc.record({
  withdrawn: fc.boolean(),
  issuer: fc.constantFrom(...members),
  provider: fc.constantFrom(...members.slice(0, 2)),
  issued: fc.integer({ min: START - 3, max: START }),
  renewedAfter: fc.nat(2),
  value: fc.constantFrom("x", "y"),
});

/** Delivers the same events to two replicas, each in its own order and with repeats, and then runs `check`. */
async function forAnyOrder(event, maxRecords, check) {
  const init = { options: { registry: { maxRecords } } };
  const replicas = [await forTest(Registry.start(init)), await forTest(Registry.start(init))];
  const [first] = replicas;
  const histories = fc.array(event, { minLength: 2, maxLength: 12 }).chain((events) => {
    const twice = [...events, ...events];
    return fc.tuple(fc.constant(events), fc.shuffledSubarray(twice, { minLength: twice.length }));
  });
  let round = 0;
  const property = fc.asyncProperty(histories, async (orders) => {
    const key = await first.makeKey({ label: `round ${round++}` });
    for (const [index, replica] of replicas.entries()) {
      replica.keyId = key.id;
      replica.weights.set(members[0].id, 2);
      await replica.register(key);
      for (const { withdrawn, issuer, renewedAfter, ...fields } of orders[index]) {
        if (withdrawn) await replica.withdraw(issuer, fields);
        else await replica.add(issuer, { ...fields, created: fields.issued + renewedAfter });
      }
    }
    await check(replicas, orders[0]);
  });
  await fc.assert(property, { seed: 7, numRuns: 60 });
}

const contents = async (replica) => ({ ...(await replica.copy()), accessed_at: undefined });

test("replicas converge whatever the order of records and tombstones", () =>
  forAnyOrder(anyEvent, 32, async ([one, other], events) => {
    expect(await contents(one)).toEqual(await contents(other));

    const slotOf = ({ issuer, provider }) => `${issuer.id} ${provider.id}`;
    const isWithdrawn = (record) =>
      events.some((event) => event.withdrawn && slotOf(event) === slotOf(record) && event.issued >= record.issued);
    const alive = new Set(events.filter((event) => !isWithdrawn(event)).map(slotOf));
    const held = (await one.records()).map(({ metadata }) => `${metadata.issued_by} ${metadata.peer_id}`);
    expect(held.sort()).toEqual([...alive].sort());
  }));

test("full replicas keep the same records whatever the order", () =>
  forAnyOrder(
    anyEvent.map((event) => ({ ...event, withdrawn: false })),
    2,
    async ([one, other]) => expect(await contents(one)).toEqual(await contents(other)),
  ));

test("full replicas in which withdrawals freed places agree after one round of replication", () =>
  forAnyOrder(anyEvent, 2, async ([one, other]) => {
    await one.replicateTo(other);
    await other.replicateTo(one);
    expect(await contents(one)).toEqual(await contents(other));
  }));
