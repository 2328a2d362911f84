// Takes the README's picture of the dashboard, from a real network with a little traffic:
//
//   node scripts/screenshot.js [FILE] [dark|light] [WIDTH]
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { chromium } from "playwright-core";
import { createNode } from "skerry";
import { createClient } from "skerry/client";
import { packageFile } from "../dist/build/package-files.js";

const [path = packageFile("docs/dashboard.png"), colorScheme = "dark", width = "1240"] = process.argv.slice(2);
const home = await mkdtemp(join(tmpdir(), "skerry-screenshot-"));
const [program, env] = [packageFile("dist/cli/main.js"), { ...process.env, SKERRY_HOME: home }];
const skerry = (...args) => promisify(execFile)(process.execPath, [program, ...args], { env });

// In a process of its own, so that the memory that it shows is one node's.
const shown = spawn(process.execPath, [program, "node", "--json", "--tcp-port", "0", "--ws-port", "0"], { env });
const cleanUps = [() => rm(home, { recursive: true }), () => shown.kill() && once(shown, "close")];
try {
  const node = JSON.parse(await once(shown.stdout, "data"));
  const joining = [1, 2, 3, 4].map((index) =>
    createNode({ dataDir: join(home, `${index}`), tcpPort: 0, wsPort: 0, bootstrap: [node.tcp], logLevel: "silent" }),
  );
  const others = await Promise.all(joining);
  const clients = await Promise.all([0, 1, 2].map(() => createClient(node.ws)));
  cleanUps.push(...[...others, ...clients].map((peer) => () => peer.stop()));

  await skerry("deploy", packageFile("examples/greeter"), "--alias", "greeter", "--register", "greeter");
  await skerry("call", "script", "add", JSON.stringify(['(call relay ("greeter" "greeting") ["clock"])', 300]));
  // The registration's own timeouts would otherwise end last, and head the list.
  await setTimeout(5000);
  for (let count = 0; count < 600; count++) await clients[count % 3].call("greeter", "greeting", [`guest ${count}`]);
  await clients[0].call("greeter", "greeting", [" "]).catch(() => "a failed call");
  await clients[1].call("peer", "identify", [], { peer: others[0].peerId });
  await clients[2].run(
    `(seq (seq (call relay ("greeter" "greeting") ["ann"] hello) (call relay ("peer" "timeout") [2]))
          (seq (call other ("op" "string_to_b58") [hello] key) (call relay ("kad" "neighborhood") [key])))`,
    { data: { other: others[0].peerId } },
  );

  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  cleanUps.push(() => browser.close());
  const page = await browser.newPage({ viewport: { width: Number(width), height: 900 }, colorScheme });
  await page.goto(node.http);
  await page.locator("#particles summary").first().click();
  await page.screenshot({ path, fullPage: true });
} finally {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
}
