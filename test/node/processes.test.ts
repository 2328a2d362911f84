import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { deployLedger, startCluster } from "../support/cluster.js";
import { startClient } from "../support/peers.js";
import { scratchDir } from "../support/scratch.js";

const { nodes, manage } = await startCluster(5);
const [first, , , , last] = nodes;
const client = await startClient(first);

test("a particle goes through five processes that were each given only the first one's address", async () => {
  const route = [0, 3, 1, 4, 2].map((index) => nodes[index].peerId);
  const script = `(seq (call relay ("op" "noop") [])
    (seq (fold route peer (seq (call peer ("sig" "get_peer_id") [] $seen) (next peer)))
      (seq (canon relay $seen #seen) (call %init_peer_id% (returnService "run") [#seen]))))`;
  expect((await client.run(script, { data: { route } }))[0].args).toEqual([route]);
});

test("a service knows its owner from a stranger", async () => {
  const owner = await manage(first);
  await deployLedger(owner, { alias: "ledger", peer: last.peerId });
  const asks = [owner, client].map((each) => each.call("ledger", "am_i_owner", [], { peer: last.peerId }));
  expect(await Promise.all(asks)).toEqual([true, false]);
});

test("a node that is killed and comes back on other ports is found, and its service has its data", async () => {
  const ledger = (fn, ...args) => client.call("ledger", fn, args, { peer: last.peerId });
  await ledger("append", "before the crash", 0);
  await last.kill();
  await expect(ledger("keys", 0)).rejects.toThrow(`cannot reach ${last.peerId}`);
  await last.start({ move: true });
  expect(await ledger("keys", 0)).toEqual(["before the crash"]);
});

test("nodes join again when their only bootstrap node comes back", async () => {
  await first.kill();
  await first.start();
  const reach = () => client.call("sig", "get_peer_id", [], { peer: last.peerId, ttl: 3000 });
  await expect.poll(() => reach().catch(String), { timeout: 60_000 }).toBe(last.peerId);
});

test("a program that embeds two nodes exits by itself after stop", async () => {
  const program = `
    import { createNode } from "skerry";
    import { createClient } from "skerry/client";
    const [dataDir, config] = process.argv.slice(1);
    const a = await createNode({ dataDir: dataDir + "/a", tcpPort: 0, wsPort: 0 });
    const b = await createNode({ dataDir: dataDir + "/b", tcpPort: 0, wsPort: 0, bootstrap: [a.addresses.tcp] });
    await b.deploy(config, { alias: "greeter" });
    a.registerService("clock", { now: () => 42 });
    await a.call("script", "add", ["(null)", 3600]);
    const client = await createClient(a.addresses.ws, { defaultTtlMs: 3600000 });
    console.log(await client.call("greeter", "greeting", ["ann"], { peer: b.peerId }), await client.call("clock", "now"));
    await client.run('(par (call relay ("peer" "timeout") [3000000]) (null))');
    await client.call("op", "noop", ["long enough for a thread".repeat(30000)]);
    await client.disconnect();
    await Promise.all([a.stop(), b.stop()]);
    const waits = process.getActiveResourcesInfo().filter((kind) => /Timeout|Server|Worker|MessagePort/.test(kind));
    console.log(waits.join() || "nothing is left");`;
  const args = ["--input-type=module", "-e", program, scratchDir(), packageFile("examples/greeter/Config.toml")];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: packageFile(""), timeout: 100_000 });
  expect(stdout).toBe("Hi, Ann 42\nnothing is left\n");
});
