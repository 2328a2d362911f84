import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createNode } from "skerry";
import { registerGuestbook, visit } from "./generated/visits.js";

const [port = "8080"] = process.argv.slice(2);

const dataDir = await mkdtemp(join(tmpdir(), "skerry-http-"));
const node = await createNode({ dataDir, tcpPort: 0, wsPort: 0, httpPort: 0 });
await node.deploy(fileURLToPath(new URL("../browser/Config.toml", import.meta.url)), { alias: "greeter" });

let visitors = 0;
registerGuestbook(node, { sign: () => ++visitors });

const server = createServer(async (request, response) => {
  const answer = (status: number, body: object): void => {
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  };
  const [path, query] = (request.url ?? "").split("?");
  const name = new URLSearchParams(query).get("name");
  if (path !== "/visit" || !name) return answer(404, { error: "try /visit?name=Ann" });
  try {
    answer(200, await visit(node, node.peerId, name));
  } catch (error) {
    answer(502, { error: (error as Error).message });
  }
});
await once(server.listen(Number(port), "127.0.0.1"), "listening");

process.once("SIGINT", async () => {
  server.close();
  await node.stop();
  await rm(dataDir, { recursive: true });
});

console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/visit?name=Ann`);
console.log(`Peers reach the same services at ${node.addresses.ws}`);
