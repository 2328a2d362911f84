import { expect, test, vi } from "vitest";
import { newKey, startClient, startNode } from "../support/peers.js";
import { scratchDir } from "../support/scratch.js";

const node = await startNode({ openDeploy: true });
const [owner, stranger] = [await startClient(node), await startClient(node)];

const soon = (check) => vi.waitFor(check, 30_000);
const listed = async (id, on = node) => (await on.call("script", "list")).find((script) => script.id === id);

function recorder(on, name) {
  const calls = [];
  on.registerService(name, { note: (value, { initPeerId }) => void calls.push([value, initPeerId]) });
  return calls;
}

test.each(["relay", "%init_peer_id%"])(
  "a script calls the node as %s, with its data and under its own key",
  async (peer) => {
    const calls = recorder(node, "diary");
    const src = `(call ${peer} ("diary" "note") [secret])`;
    const id = await owner.call("script", "add", [src, "1", { secret: 2n ** 64n - 1n }]);
    const script = await listed(id);
    expect(script).toEqual({
      id,
      src,
      interval: 1,
      owner: owner.getPeerId(),
      failures: 0,
      peer_id: expect.any(String),
    });
    expect([node.peerId, owner.getPeerId()]).not.toContain(script.peer_id);
    await soon(() => expect(calls.slice(0, 2)).toEqual(Array(2).fill([2n ** 64n - 1n, script.peer_id])));

    await expect(stranger.call("script", "remove", [id])).rejects.toThrow("only the owner");
    expect(await owner.call("script", "remove", [id])).toBe(true);
    expect(await owner.call("script", "remove", [id])).toBe(false);
  },
);

test("a script reaches other nodes", async () => {
  const far = await startNode({ bootstrap: [node.addresses.tcp] });
  const calls = recorder(far, "diary");
  const id = await owner.call("script", "add", [`(call "${far.peerId}" ("diary" "note") ["hi"])`, 1]);
  await soon(() => expect(calls.length).toBeGreaterThan(1));
  expect(await listed(id)).toMatchObject({ failures: 0 });
  expect(await node.call("script", "remove", [id])).toBe(true);
});

test("a script never has the node's rights, and its failures are counted", async () => {
  const id = await node.call("script", "add", ['(call relay ("run-console" "print") ["hi"])', [1]]);
  await soon(async () => expect((await listed(id)).failures).toBeGreaterThan(0));
  await node.call("script", "remove", [id]);
});

test.each([
  ["a slow call", '(call relay ("slow" "work") [])'],
  ["a slow branch", '(seq (call relay ("op" "noop") []) (par (call relay ("slow" "work") []) (null)))'],
])("runs of a script with %s never overlap", async (_, src) => {
  const events = [];
  node.registerService("slow", {
    async work() {
      events.push("start");
      await new Promise((resolve) => setTimeout(resolve, 1400));
      events.push("end");
    },
  });
  const id = await owner.call("script", "add", [src, 1]);
  await soon(() => expect(events.length).toBeGreaterThan(2));
  await owner.call("script", "remove", [id]);
  expect(events.slice(0, 3)).toEqual(["start", "end", "start"]);
});

test("a script that is not sound is refused when it is added", async () => {
  await expect(owner.call("script", "add", ['(call relay ("op" "noop") [unknown])'])).rejects.toThrow(
    "line 1, column 28",
  );
  await expect(owner.call("script", "add", ["(null)", 0])).rejects.toThrow("argument interval: expected 1 to");
});

test("adding a script needs the right to deploy", async () => {
  const closed = await startNode({ managementKeys: [newKey().peerId] });
  await expect((await startClient(closed)).call("script", "add", ["(null)"])).rejects.toThrow(
    "only its management keys",
  );
});

test("a script survives a restart, with its key", async () => {
  const dataDir = scratchDir();
  const before = await startNode({ dataDir });
  const id = await before.call("script", "add", ['(call relay ("diary" "note") [word])', null, { word: "kept" }]);
  const script = await listed(id, before);
  expect(script.interval).toBe(3);
  await before.stop();
  const calls = recorder(await startNode({ dataDir }), "diary");
  await soon(() => expect(calls[0]).toEqual(["kept", script.peer_id]));
});
