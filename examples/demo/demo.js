// Sends one particle from a client, through one node, to a service on another, and back.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createNode } from "skerry";
import { createClient } from "skerry/client";

const SCRIPT = `
(seq
  (seq
    (call relay ("op" "noop") [])
    (call host ("greeter" "greeting") [name] result))
  (seq
    (call relay ("op" "noop") [])
    (call %init_peer_id% (returnService "run") [result])))`;

const config = fileURLToPath(new URL("../greeter/Config.toml", import.meta.url));
const scratch = await mkdtemp(join(tmpdir(), "skerry-demo-"));
const cleanUps = [() => rm(scratch, { recursive: true })];

const step = (title) => console.log(`\n${title}`);
const detail = (text) => console.log(text.replace(/^/gm, "   "));

async function startNode(name, bootstrap) {
  const node = await createNode({ dataDir: join(scratch, name), tcpPort: 0, wsPort: 0, bootstrap });
  cleanUps.unshift(() => node.stop());
  detail(`${name.padEnd(6)} ${node.addresses.tcp}`);
  return node;
}

try {
  step("1. Start two nodes");
  const relay = await startNode("relay", []);
  const host = await startNode("host", [relay.addresses.tcp]);

  step("2. Build a facade over a pure module, and deploy them to the host");
  await host.deploy(config, { alias: "greeter", onProgress: detail });

  step("3. Connect a client to the relay");
  const client = await createClient(relay.addresses.ws);
  cleanUps.unshift(() => client.disconnect());
  detail(`client ${client.getPeerId()}`);

  step("4. Send one particle: client → relay → host → relay → client");
  detail(SCRIPT.trim());
  const [{ args, tetraplets }] = await client.run(SCRIPT, { data: { host: host.peerId, name: "ann" } });

  step("5. The result, and where it came from, as signed by that peer");
  detail(`result    ${JSON.stringify(args[0])}`);
  detail(`tetraplet ${JSON.stringify(tetraplets[0][0])}`);
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
