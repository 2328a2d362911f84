// Takes the README's picture of the dashboard, from a real network with a little traffic: node scripts/screenshot.js
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { createClient } from "skerry/client";
import { createResource, registerService } from "skerry/registry";
import { packageFile } from "../dist/build/package-files.js";
import { startDevnet } from "../dist/node/devnet.js";

const scratch = await mkdtemp(join(tmpdir(), "skerry-screenshot-"));
const { nodes, stop } = await startDevnet(5, scratch, { logLevel: "silent" });
const [node, other] = nodes;
const clients = await Promise.all([0, 1, 2].map(() => createClient(node.addresses.ws)));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
try {
  const { serviceId } = await node.deploy(packageFile("examples/greeter/Config.toml"), { alias: "greeter" });
  const [resourceId] = await createResource(node, "greeter");
  await registerService(node, resourceId, "says hello", node.peerId, serviceId);
  await node.call("script", "add", ['(call relay ("greeter" "greeting") ["clock"])', 300]);
  for (let count = 0; count < 600; count++) await clients[count % 3].call("greeter", "greeting", [`guest ${count}`]);
  await clients[0].call("greeter", "greeting", [" "]).catch(() => "a failed call");
  await clients[1].call("peer", "identify", [], { peer: other.peerId });
  await clients[2].run(
    `(seq (seq (call relay ("greeter" "greeting") ["ann"] hello) (call relay ("peer" "timeout") [2]))
          (seq (call other ("op" "string_to_b58") [hello] key) (call relay ("kad" "neighborhood") [key])))`,
    { data: { other: other.peerId } },
  );

  const page = await browser.newPage({
    viewport: { width: 1240, height: 900 },
    colorScheme: process.argv[3] ?? "dark",
  });
  await page.goto(node.addresses.http);
  await page.locator("#particles summary").first().click();
  await page.screenshot({ path: process.argv[2] ?? packageFile("docs/dashboard.png"), fullPage: true });
} finally {
  await browser.close();
  await Promise.all(clients.map((client) => client.disconnect()));
  await stop();
  await rm(scratch, { recursive: true });
}
