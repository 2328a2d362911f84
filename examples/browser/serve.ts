// Starts a node that hosts the greeter, and Vite's development server for the page.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createNode } from "skerry";
import { createServer } from "vite";

const [port = "5173"] = process.argv.slice(2);
const root = fileURLToPath(new URL(".", import.meta.url));

const scratch = await mkdtemp(join(tmpdir(), "skerry-browser-"));
const node = await createNode({ dataDir: join(scratch, "node"), tcpPort: 0, wsPort: 0, httpPort: 0 });
await node.deploy(join(root, "Config.toml"), { alias: "greeter" });

const server = { host: "127.0.0.1", port: Number(port) };
const vite = await (await createServer({ root, cacheDir: join(scratch, "vite"), server })).listen();

process.once("SIGINT", async () => {
  await Promise.all([vite.close(), node.stop()]);
  await rm(scratch, { recursive: true });
});

console.log(`${vite.resolvedUrls?.local[0]}?relay=${node.addresses.ws}`);
