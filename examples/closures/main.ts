import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createNode, type SkerryNode } from "skerry";
import { createClient } from "skerry/client";
import { registerPlace, whereClosuresRun } from "./generated/closures.js";

const scratch = await mkdtemp(join(tmpdir(), "skerry-closures-"));

async function startPlace(name: string, bootstrap: string[] = []): Promise<SkerryNode> {
  const node = await createNode({ dataDir: join(scratch, name), tcpPort: 0, wsPort: 0, httpPort: 0, bootstrap });
  registerPlace(node, { name: () => name });
  return node;
}

const harbour = await startPlace("harbour");
const lighthouse = await startPlace("lighthouse", [harbour.addresses.tcp]);
const client = await createClient(harbour.addresses.ws);

const [bound, free] = await whereClosuresRun(client, harbour.peerId, lighthouse.peerId);
console.log("Both were defined at the harbour and called at the lighthouse.");
console.log(`The closure ran at the ${bound}.`);
console.log(`The func closure ran at the ${free}.`);

await client.disconnect();
await Promise.all([harbour.stop(), lighthouse.stop()]);
await rm(scratch, { recursive: true });
