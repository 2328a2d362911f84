import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forTest, OK, refusal } from "./expectations.js";
import { root, TrustGraph } from "./graph-replica.js";
import { DAY, HOUR, peer, peers } from "./replica.js";

const [ann, bob, cat, dan] = ["ann", "bob", "cat", "dan"].map((name) => peer(name));
const start = (...args) => forTest(TrustGraph.withRoot(...args));
const idsOf = (...members) => members.map(({ id }) => id);

test("weight halves with each step from a configured root, for as many steps as it allows", async () => {
  const graph = await start(2);
  expect(await graph.trust(root, ann)).toEqual({ success: true, error: "", weight: 2 });
  await graph.trust(ann, bob);
  expect(await graph.trust(bob, cat)).toEqual({ success: true, error: "", weight: 0 });
  expect(await graph.weigh(root, ann, bob, cat, dan)).toEqual([4, 2, 1, 0, 0]);
  await graph.trust(root, bob);
  expect(await graph.weigh(bob, cat)).toEqual([2, 0]);
});

test("only the operator sets and removes roots, and a root's trust counts once it trusts itself", async () => {
  const graph = await start();
  expect(await graph.ask("set_root", ann.id, 2)).toEqual(refusal("Root could add only by trust graph service owner"));
  expect(await graph.operate("set_root", ann.id, 99)).toEqual(OK);
  await graph.trust(ann, bob);
  expect(await graph.weigh(ann, bob)).toEqual([65536, 0]);
  await graph.trust(ann, ann);
  expect(await graph.weigh(bob)).toEqual([32768]);
  expect(await graph.ask("remove_root", ann.id)).toEqual(refusal("only by trust graph service owner"));
  expect(await graph.operate("remove_root", ann.id)).toEqual(OK);
  expect(await graph.weigh(ann, bob)).toEqual([0, 0]);
});

test("weight ends when a trust above expires, and an older trust cannot be replayed in its place", async () => {
  const graph = await start();
  const earlier = { issued: graph.now - 1, expires: graph.now + DAY };
  await graph.trust(root, ann, { expires: graph.now + HOUR });
  await graph.trust(ann, bob);
  graph.now += HOUR - 1;
  expect(await graph.weigh(ann, bob)).toEqual([8, 4]);
  graph.now += 1;
  expect(await graph.weigh(ann, bob)).toEqual([0, 0]);
  await graph.trust(root, ann, earlier);
  expect(await graph.weigh(ann)).toEqual([0]);
});

test("T1: weights and certificates can be asked for by way of one peer", async () => {
  const graph = await start();
  await graph.chain(root, ann, bob, graph.host);
  await graph.chain(root, graph.host);
  const [short, long] = [idsOf(root, graph.host), idsOf(root, ann, bob, graph.host)];
  const weightVia = async (via) => (await graph.ask("get_weight_from", graph.host.id, via.id, graph.time)).weight;
  expect([await weightVia(root), await weightVia(ann), await weightVia(cat)]).toEqual([8, 2, 0]);
  expect(await graph.chainsTo(graph.host)).toEqual([short, long]);
  expect(await graph.chainsTo(graph.host, bob)).toEqual([long]);
  expect((await graph.ask("get_host_certs", graph.time)).certificates).toHaveLength(2);
  expect((await graph.ask("get_host_certs_from", ann.id, graph.time)).certificates).toHaveLength(1);
});

describe("a revocation", () => {
  test("T3: cuts off those below its subject too", async () => {
    const graph = await start();
    await graph.chain(root, ann, bob, cat);
    expect(await graph.revoke(root, bob)).toEqual(OK);
    expect(await graph.weigh(ann, bob, cat)).toEqual([8, 0, 0]);
    expect(await graph.chainsTo(cat)).toEqual([]);
    expect((await graph.ask("export_revocations", bob.id)).revocations).toEqual([
      await graph.makeRevocation(root, bob),
    ]);
  });

  test("T4: wins within one second, and yields to a later trust", async () => {
    const graph = await start();
    await graph.trust(root, ann);
    await graph.revoke(root, ann);
    await graph.trust(root, ann);
    expect(await graph.weigh(ann)).toEqual([0]);
    graph.now += 1;
    await graph.trust(root, ann);
    await graph.revoke(root, ann, graph.now - 1);
    expect(await graph.weigh(ann)).toEqual([8]);
  });

  test("leaves a longer chain that avoids its issuer", async () => {
    const graph = await start(5);
    const target = peer();
    await graph.chain(root, ann, dan, target);
    await graph.chain(root, bob, cat, dan);
    await graph.revoke(ann, target);
    expect(await graph.weigh(dan, target)).toEqual([8, 2]);
  });

  test("T5: is not stored for a stranger, nor past an issuer's quota", async () => {
    const graph = await start(4, { maxClaimsPerIssuer: 2, maxClaims: 5 });
    expect(await graph.revoke(bob, root)).toEqual(refusal("has no weight on this node"));
    await graph.chain(root, ann, bob);
    expect(await graph.trust(ann, cat, { expires: graph.now + 1 })).toEqual(OK);
    expect(await graph.revoke(ann, dan)).toEqual(refusal("one peer may issue 2"));
    expect(await graph.trust(bob, dan)).toEqual(OK);
    expect(await graph.revoke(bob, cat)).toEqual(refusal("this node holds 5"));
    expect(await graph.revoke(ann, bob)).toEqual(OK);
    graph.now += 1;
    expect(await graph.revoke(ann, dan)).toEqual(OK);
  });
});

test("T5: a graph with 10^15 chains to one peer is weighed, and lists its heaviest certificates", async () => {
  const graph = await start(16);
  const layers = [[root], ...Array.from({ length: 15 }, () => peers(10)), [ann]];
  for (const [depth, layer] of layers.slice(1).entries()) {
    for (const issuer of layers[depth]) for (const subject of layer) await graph.trust(issuer, subject);
  }
  // Nine in ten bar all of the last layer, which leaves a single way through the first thirteen.
  for (const layer of layers.slice(1, 14)) {
    for (const issuer of layer.slice(1)) for (const subject of layers[15]) await graph.revoke(issuer, subject);
  }
  expect(await graph.weigh(ann)).toEqual([1]);
  expect((await graph.chainsTo(layers[14][0])).map((chain) => chain.length)).toEqual(Array(32).fill(15));
});

test("weights are those that trying every chain gives", async () => {
  const member = fc.nat(5);
  const claims = fc.uniqueArray(fc.tuple(member, member, fc.nat(3)), {
    selector: ([issuer, subject]) => `${issuer} ${subject}`,
    minLength: 8,
    maxLength: 30,
  });
  const graph = await start();
  const property = fc.asyncProperty(claims, async (drawn) => {
    const members = peers(6);
    const all = drawn.filter(([issuer, subject]) => issuer !== subject);
    const says = (issuer, subject, revoked) =>
      all.some(([a, b, kind]) => a === issuer && b === subject && (kind === 0) === revoked);

    // While all are roots, every claim is stored.
    for (const { id } of members) await graph.operate("set_root", id, 3);
    await graph.trust(members[0], members[0]);
    for (const [issuer, subject, kind] of all)
      await graph[kind === 0 ? "revoke" : "trust"](members[issuer], members[subject]);
    for (const { id } of members.slice(1)) await graph.operate("remove_root", id);

    const chainsFrom = (chain) => [
      chain,
      ...[...members.keys()]
        .filter((next) => chain.length < 4 && !chain.includes(next) && says(chain.at(-1), next, false))
        .filter((next) => !chain.some((above) => says(above, next, true)))
        .flatMap((next) => chainsFrom([...chain, next])),
    ];
    const best = (subject, via) =>
      Math.max(
        0,
        ...chainsFrom([0]).map((chain) => (chain.at(-1) === subject && chain.includes(via) ? 16 >> chain.length : 0)),
      );
    expect(await graph.weigh(...members)).toEqual(members.map((_, subject) => best(subject, 0)));
    for (const [subject, { id }] of members.entries()) {
      expect((await graph.ask("get_weight_from", id, members[1].id, graph.time)).weight).toBe(best(subject, 1));
    }
    await graph.operate("remove_root", members[0].id);
  });
  await fc.assert(property, { seed: 7, numRuns: 60 });
});
