// Sends one particle from a client, through one node, to a service on another, and back.
// Then finds the service by name, and still gets an answer after one of its nodes has stopped.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createNode } from "skerry";
import { createClient } from "skerry/client";
import { createResource, registerService, resolveResource } from "skerry/registry";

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
  // In the last step the relay would warn, rightly, that it cannot reach the host.
  const node = await createNode({ dataDir: join(scratch, name), tcpPort: 0, wsPort: 0, bootstrap, logLevel: "error" });
  cleanUps.unshift(() => node.stop());
  detail(`${name.padEnd(6)} ${node.addresses.tcp}`);
  return node;
}

/** The registry's functions give a result, or none and the errors of all nodes. */
function unwrap([result, errors]) {
  if (!result) throw new Error(errors.join("\n"));
  return result;
}

/** Asks every provider of the resource, and takes the first answer. */
async function greetThrough(client, resourceId, name) {
  const records = unwrap(await resolveResource(client, resourceId, 1));
  const ask = async ({ metadata: { peer_id, service_id, value } }) =>
    `${JSON.stringify(await client.call(service_id[0], "greeting", [name], { peer: peer_id }))} from ${value}`;
  detail(
    `providers ${records
      .map(({ metadata }) => metadata.value)
      .sort()
      .join(", ")}`,
  );
  detail(`answer    ${await Promise.any(records.map(ask))}`);
}

try {
  step("1. Start three nodes");
  const relay = await startNode("relay", []);
  const host = await startNode("host", [relay.addresses.tcp]);
  const spare = await startNode("spare", [relay.addresses.tcp]);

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

  step("6. Deploy to the spare as well, and register both nodes under one name");
  await spare.deploy(config, { alias: "greeter" });
  const resourceId = unwrap(await createResource(client, "greeter"));
  for (const [name, node] of Object.entries({ host, spare })) {
    unwrap(await registerService(client, resourceId, name, node.peerId, "greeter"));
  }
  detail(`resource  ${resourceId}`);

  step("7. Find the service through the registry, and call it");
  await greetThrough(client, resourceId, "bob");

  step("8. Stop the host, and do the same again");
  await host.stop();
  await greetThrough(client, resourceId, "cat");
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
