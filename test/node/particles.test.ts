import { expect, test } from "vitest";
import { newKey, startClient, startNode } from "../support/peers.js";

const relay = await startNode();
const far = await startNode({ bootstrap: [relay.addresses.tcp] });
const client = await startClient(relay);

test("a particle goes through the relay to another node, and brings back a result with its origin", async () => {
  far.registerService("words", { pair: (a, b) => ({ both: [a, b] }) });
  const script = `
    (seq (seq (call relay ("op" "noop") []) (call far ("words" "pair") ["a" b] result))
         (seq (call relay ("op" "noop") []) (call %init_peer_id% (returnService "run") [result.$.both])))`;
  expect(await client.run(script, { data: { far: far.peerId, b: 2 } })).toEqual([
    {
      args: [["a", 2]],
      tetraplets: [[{ peer_pk: far.peerId, service_id: "words", function_name: "pair", lens: ".$.both" }]],
    },
  ]);
});

test("a service learns who started the particle", async () => {
  far.registerService("caller", { id: (context) => context.initPeerId });
  expect(await client.call("caller", "id", [], { peer: far.peerId })).toBe(client.getPeerId());
});

test("two clients of one relay can call each other", async () => {
  const other = await startClient(relay);
  other.registerService(
    "counter",
    new (class {
      count = 0;
      async add(amount) {
        this.count += amount;
        return this.count;
      }
    })(),
  );
  const options = { peer: other.getPeerId() };
  await client.call("counter", "add", [2], options);
  expect(await client.call("counter", "add", [3], options)).toBe(5);
  await expect(client.call("counter", "toString", [], options)).rejects.toThrow("not found (function toString)");
});

test.each([18446744073709551615n, -9223372036854775808n, 1700000000000, 0.5, 'a "quoted" ) text\n', null, { é: [] }])(
  "%o crosses the network unchanged",
  async (value) => {
    expect(await client.call("op", "identity", [value], { peer: far.peerId })).toEqual(value);
  },
);

test("a failure on a far node comes back with the service's own words and its peer", async () => {
  far.registerService("moody", {
    work() {
      throw new Error('not "today"');
    },
  });
  await expect(client.call("moody", "work", [], { peer: far.peerId })).rejects.toMatchObject({
    name: "ScriptError",
    message: 'not "today"',
    peerId: far.peerId,
  });
});

test("an unknown service fails with the text that scripts match on", async () => {
  await expect(client.call("nothing", "here")).rejects.toThrow("Service with id 'nothing' not found (function here)");
});

test("the calls of a par do not wait for one another", async () => {
  const gate = Promise.withResolvers();
  relay.registerService("gate", { pass: () => gate.promise, open: () => gate.resolve("through") });
  const script = `
    (seq (seq (par (call relay ("gate" "pass") [] result) (call relay ("gate" "open") []))
              (call relay ("op" "noop") [result]))
         (call %init_peer_id% (returnService "run") [result]))`;
  expect((await client.run(script))[0].args).toEqual(["through"]);
});

test("a script may define a name that it is also offered", async () => {
  const script = `(seq (ap "mine" relay) (call %init_peer_id% (returnService "run") [relay])) ; the end`;
  expect((await client.run(script))[0].args).toEqual(["mine"]);
});

test("a script that never ends fails at its TTL", async () => {
  await expect(client.run("(never)", { ttl: 50 })).rejects.toMatchObject({ name: "ExpirationError" });
});

test("a script that skips the relay is told so", async () => {
  const run = client.run(`(call "${newKey().peerId}" ("op" "noop") [])`);
  await expect(run).rejects.toThrow("a client reaches only its relay");
});

test("disconnecting rejects what is still waiting", async () => {
  const leaving = await startClient(relay);
  const waiting = leaving.call("peer", "timeout", [60_000, "late"]).catch((error) => error.name);
  await leaving.disconnect();
  expect(await waiting).toBe("PeerStoppedError");
});

test("many large particles at once all arrive", async () => {
  const texts = Array.from({ length: 12 }, (_, index) => `${index}`.repeat(400_000));
  const echoes = await Promise.all(texts.map((text) => client.call("op", "identity", [text], { peer: far.peerId })));
  expect(echoes.every((echo, index) => echo === texts[index])).toBe(true);
});

test("clients that hold one key each get their own answers and reports", async () => {
  const [relay, { keyPair }] = [await startNode(), newKey()];
  const twins = [await startClient(relay, { keyPair }), await startClient(relay, { keyPair })];
  expect(await Promise.all(twins.map((twin, index) => twin.call("op", "identity", [index])))).toEqual([0, 1]);
  for (const twin of twins) {
    await expect(twin.call("op", "noop", [], { peer: newKey().peerId })).rejects.toMatchObject({
      name: "ParticleDroppedError",
    });
  }
});
