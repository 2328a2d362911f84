import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { commandLine } from "../support/cli.js";

const skerry = commandLine();
const TTL = ["--ttl", "100000"];
const CONFIG = packageFile("examples/greeter/Config.toml");
const SCRIPT = packageFile("examples/greeter/greeting.air");

function scriptFile(text) {
  const path = join(skerry.home, "script.air");
  writeFileSync(path, text);
  return path;
}

const node = await skerry.startNode();
const deployment = JSON.parse((await skerry.run("deploy", CONFIG, "--alias", "greeter", "--json")).stdout);

test("a node says where it listens", async () => {
  expect(node.tcp).toMatch(new RegExp(`^/ip4/127.0.0.1/tcp/\\d+/p2p/${node.peerId}$`));
  expect(node.ws).toMatch(new RegExp(`^/ip4/127.0.0.1/tcp/\\d+/ws/p2p/${node.peerId}$`));
  expect((await fetch(`${node.http}/health`)).status).toBe(200);
});

test.each(['["ann"]', '"ann"', '{"name":"ann"}'])("call takes its arguments as %s", async (args) => {
  expect(await skerry.run("call", "greeter", "greeting", args, ...TTL)).toMatchObject({
    code: 0,
    stdout: '"Hi, Ann"\n',
  });
});

test("run gives the script its data, and prints each return with its tetraplets", async () => {
  const data = JSON.stringify({ service: deployment.serviceId, name: "ann" });
  const { code, stdout } = await skerry.run("run", SCRIPT, "--data", data, "--node", node.ws, "--json", ...TTL);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    args: ["Hi, Ann"],
    tetraplets: [[{ peer_pk: node.peerId, service_id: deployment.serviceId, function_name: "greeting", lens: "" }]],
  });
});

test("a script can catch a failure and return it", async () => {
  const { stdout } = await skerry.run("run", SCRIPT, "--data", '{"service":"none","name":"ann"}', "--json", ...TTL);
  expect(JSON.parse(stdout).args[0].message).toContain("Service with id 'none' not found (function greeting)");
});

test("a failure that the script does not catch fails the command, and names the instruction", async () => {
  const { code, stderr } = await skerry.run("run", scriptFile('(call relay ("none" "f") [])'), ...TTL);
  expect(code).toBe(1);
  expect(stderr).toBe(
    `error: Service with id 'none' not found (function f)\n  at (call relay ("none" "f") []) on ${node.peerId}\n`,
  );
});

test.each([
  ["does not parse", "(seq\n  (nul)\n  (null))", /line 2, column 4.*\(nul\)\n.* \^/s],
  [
    "uses an undefined variable",
    '(call relay ("op" "identity")\n  [nobody])',
    /line 2, column 4.*\[nobody\]\)\n.* \^/s,
  ],
])("a script that %s fails with its line, column and a caret", async (_, script, message) => {
  expect(await skerry.run("run", scriptFile(script), ...TTL)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});

test("another user's key may not deploy", async () => {
  const { code, stderr } = await commandLine().run("deploy", CONFIG, "--node", node.tcp);
  expect(code).toBe(1);
  expect(stderr).toContain("only its management keys may deploy");
});

test("a node stops cleanly on SIGTERM, and the next command says how to start one", async () => {
  node.child.kill("SIGTERM");
  expect((await node.ended).code).toBe(0);
  writeFileSync(join(skerry.home, "local-node"), node.tcp);
  const { code, stderr } = await skerry.run("call", "op", "noop");
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error: cannot connect to .*start a node with "skerry node".*\n$/);
});
