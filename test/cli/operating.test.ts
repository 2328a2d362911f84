import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { commandLine } from "../support/cli.js";
import { fixtureFile } from "../support/modules.js";
import { scratchDir } from "../support/scratch.js";

const skerry = commandLine();
const SCRIPT = packageFile("examples/greeter/greeting.air");
const json = async (...args) => JSON.parse((await skerry.run(...args, "--json")).stdout);

const { nodes } = await skerry.serve("devnet", "--nodes", "2", "--data-dir", scratchDir());
const [near, far] = nodes;

test("a service is deployed through one node to another, listed, traced and removed", async () => {
  const there = ["--peer", far.peerId];
  const { serviceId, blueprintId } = await json("deploy", packageFile("examples/greeter"), "--alias", "hi", ...there);
  const { peerId } = await json("key");
  expect(await json("list", "services", ...there)).toMatchObject([
    { id: serviceId, aliases: ["hi"], owner_id: peerId },
  ]);
  expect((await skerry.run("list", "blueprints", ...there)).stdout).toMatch(
    new RegExp(`^NAME +ID\ngreeter +${blueprintId}\n$`),
  );
  expect((await skerry.run("list", "scripts")).stderr).toBe("the node has no scripts\n");

  const { stdout, stderr } = await skerry.run("call", "hi", "greeting", '"ann"', "--trace", ...there);
  expect(stdout).toBe('"Hi, Ann"\n');
  expect(stderr).toMatch(
    new RegExp(`1\\. ${peerId} \\(you\\).*2\\. ${near.peerId}.*3\\. ${far.peerId}.*hi\\.greeting`, "s"),
  );
  expect(stderr).not.toContain("Hi, Ann");

  expect((await skerry.run("remove", "hi", ...there)).code).toBe(0);
  expect(await json("list", "services", ...there)).toEqual([]);
});

test("fldist's commands deploy, run and list", async () => {
  const [names, greeter] = await Promise.all(
    ["names", "greeter"].map((name) => fixtureFile(`examples/greeter/assembly/${name}.ts`)),
  );
  const config = join(scratchDir(), "names:1.json");
  writeFileSync(config, '{"name": "names", "mem_pages_count": 10}');
  const { seed } = await json("key", "--show-seed");
  const flags = ["--node-addr", near.ws, "--node-id", near.peerId, "-s", seed];

  const { serviceId } = await json("new_service", "--ms", `${names}:${config}`, greeter, "--name", "old", ...flags);
  const data = JSON.stringify({ service: serviceId, name: "ann" });
  expect(await json("run_air", "-p", SCRIPT, "-d", data, ...flags)).toMatchObject({ args: ["Hi, Ann"] });
  expect(await json("get_modules", ...flags)).toContainEqual(expect.objectContaining({ name: "names" }));
});

test("run --trace shows the calls of each hop", async () => {
  const { stderr } = await skerry.run("run", SCRIPT, "--data", '{"service": "none", "name": ""}', "--trace");
  expect(stderr).toMatch(
    new RegExp(`2\\. ${near.peerId}.*none\\.greeting .* failed: Service with id 'none' not found`, "s"),
  );
});

test("a key is kept from others, and a seed gives its key again", async () => {
  expect(statSync((await json("key")).file).mode & 0o777).toBe(0o600);
  const { seed, peerId } = JSON.parse((await skerry.run("create_keypair")).stdout);
  expect(await json("key", "--seed", seed)).toMatchObject({ peerId });
  expect(await skerry.run("key", "--seed", "short")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--seed"),
  });
});

test("the configuration that a node prints starts one", async () => {
  const other = commandLine();
  const file = join(other.home, "node.toml");
  writeFileSync(file, (await other.run("node", "--print-config")).stdout);
  const { peerId } = await other.startNode("--config", file);
  expect(JSON.parse((await other.run("call", "sig", "get_peer_id")).stdout)).toBe(peerId);
});
