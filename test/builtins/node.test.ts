import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { base58btc } from "multiformats/bases/base58";
import { expect, test, vi } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { compileFixture } from "../support/modules.js";
import { newKey, startClient, startNode } from "../support/peers.js";
import { scratchDir } from "../support/scratch.js";

const dataDir = scratchDir();
const node = await startNode({ dataDir, externalAddresses: ["/dns4/node.example/tcp/443/wss"] });
const others = [
  await startNode({ bootstrap: [node.addresses.tcp] }),
  await startNode({ bootstrap: [node.addresses.tcp] }),
];
const client = await startClient(node);
const echo = Buffer.from(await compileFixture("test/build/assembly/echo.ts")).toString("base64");

/** Runs the steps on the node, in one particle, and gives the variable `result`. */
async function inOneParticle(peer, steps, data = {}, options = {}) {
  const calls = [
    ...steps.map((step) => `(call relay ${step})`),
    '(call %init_peer_id% (returnService "run") [result])',
  ];
  const script = calls.reduce((before, call) => `(seq ${before} ${call})`);
  return (await peer.run(script, { data, ...options }))[0].args[0];
}

test("a node serves every function that aqua-lib declares", async () => {
  const text = ["builtin", "math"]
    .map((file) => readFileSync(packageFile(`node_modules/@fluencelabs/aqua-lib/${file}.aqua`)))
    .join("\n");
  const functions = text
    .split(/^service \w+\("/m)
    .slice(1)
    .flatMap((block) => [...block.matchAll(/^ +(\w+)\(/gm)].map(([, fn]) => [block.split('"')[0], fn]));
  expect(functions.length).toBeGreaterThan(65);
  for (const [service, fn] of functions) {
    expect(await client.call(service, fn).then(String, String)).not.toContain(`(function ${fn})`);
  }
});

test("peer.identify reports the node's addresses, the external ones too", async () => {
  const { external_addresses, air_version } = await client.call("peer", "identify");
  expect(external_addresses).toContain("/dns4/node.example/tcp/443/wss");
  expect(external_addresses).toContain(node.addresses.tcp.split("/p2p/")[0]);
  expect(air_version).toBe("0.62.0");
});

test("a node knows its contacts, and connects to another only for its management", async () => {
  const loner = await startNode();
  const address = loner.addresses.tcp.split("/p2p/")[0];
  expect(await client.call("peer", "get_contact", [loner.peerId])).toEqual([]);
  await expect(client.call("peer", "connect", [loner.peerId, [address]])).rejects.toThrow("only its management keys");
  expect(await node.call("peer", "connect", [loner.peerId, [address]])).toBe(true);
  expect(await client.call("peer", "is_connected", [loner.peerId])).toBe(true);
  const [contact] = await client.call("peer", "get_contact", [loner.peerId]);
  expect(contact).toMatchObject({ peer_id: loner.peerId, addresses: expect.arrayContaining([address]) });
  await loner.stop();
  await vi.waitFor(
    async () => expect(await client.call("kad", "neighborhood", [loner.peerId, true])).not.toContain(loner.peerId),
    20_000,
  );
  expect(await client.call("peer", "is_connected", [loner.peerId])).toBe(false);
});

test("a neighbourhood has the nodes nearest first, the node itself among them, and no client", async () => {
  const sha256 = (...parts) => createHash("sha256").update(Buffer.concat(parts)).digest();
  const target = sha256(Buffer.of(0x12, 0x20), sha256(Buffer.from("a key that is longer than a digest ".repeat(3))));
  const distance = (id) => sha256(base58btc.baseDecode(id)).map((byte, index) => byte ^ target[index]);
  const expected = [node, ...others]
    .map(({ peerId }) => peerId)
    .sort((a, b) => Buffer.compare(distance(a), distance(b)));
  const key = await client.call("op", "string_to_b58", ["a key that is longer than a digest ".repeat(3)]);
  const hashed = await client.call("op", "sha256_string", ["a key that is longer than a digest ".repeat(3)]);

  expect(await client.call("kad", "neighborhood", [key, [], []])).toEqual(expected);
  expect(await client.call("kad", "neighborhood", [hashed, [true], [2]])).toEqual(expected.slice(0, 2));
  expect(await client.call("kad", "merge", [hashed, expected.toReversed(), expected])).toEqual(expected);
  const contacts = await client.call("kad", "neigh_with_addrs", [key]);
  expect(contacts.map(({ peer_id, addresses }) => [peer_id, addresses.length > 0])).toEqual(
    expected.map((id) => [id, true]),
  );
  await expect(client.call("kad", "neighborhood", [key, true])).rejects.toThrow("it is no multihash");
});

test("one node alone is its own neighbourhood", async () => {
  const loner = await startNode();
  expect(await loner.call("kad", "neighborhood", [newKey().peerId])).toEqual([loner.peerId]);
});

test("a particle reads what it put in its vault, and no other particle does", async () => {
  expect(await inOneParticle(client, ['("vault" "put") ["żółw"] path', '("vault" "cat") [path] result'])).toBe("żółw");
  const path = await client.call("vault", "put", ["secret"]);
  expect(path).toMatch(/^\/tmp\/vault\/[\w-]+\/[\w-]+$/);
  for (const outside of [path, `../${path.slice("/tmp/vault/".length)}`, "../../../key", join(dataDir, "key"), "."]) {
    const steps = ['("vault" "put") [""]', '("vault" "cat") [outside] result'];
    await expect(inOneParticle(client, steps, { outside })).rejects.toThrow("this particle's vault has no file");
  }
});

test("a vault goes when its particle does", async () => {
  const path = await client.call("vault", "put", ["brief"], { ttl: 3000 });
  const vaults = () => readdirSync(join(dataDir, "scratch/vault"));
  expect(vaults()).toContain(path.split("/")[3]);
  await vi.waitFor(() => expect(vaults()).not.toContain(path.split("/")[3]), 20_000);
});

test("a script can deploy step by step with aqua-lib's functions", async () => {
  const steps = [
    '("dist" "make_module_config") ["echo" [] [] true [] envs [] [] []] config',
    '("dist" "add_module") [echo config] hash',
    '("op" "array") [hash] hashes',
    '("dist" "make_blueprint") ["echoes" hashes] text',
    '("vault" "put") [text] path',
    '("dist" "load_blueprint") [path] blueprint',
    '("dist" "add_blueprint") [blueprint] id',
    '("srv" "create") [id] service',
    '("srv" "add_alias") ["echo" service]',
    '(service "echo_string") ["hi"] result',
  ];
  expect(await inOneParticle(node, steps, { echo, envs: [[["API_KEY", "hunter2"]]] })).toBe("hi");
  const [{ id, dependencies }] = await client.call("dist", "list_blueprints");
  expect(await client.call("dist", "get_blueprint", [id])).toEqual({ id, name: "echoes", dependencies });
  const modules = await client.call("dist", "list_modules");
  expect(modules).toMatchObject([{ name: "echo", hash: dependencies[0], config: { logger_enabled: [true] } }]);
  expect(JSON.stringify(modules)).not.toContain("hunter2");
  const described = await client.call("dist", "get_module_interface", dependencies);
  expect(described).toEqual(await client.call("srv", "get_interface", ["echo"]));
  expect(described.function_signatures).toContainEqual({
    name: "echo_points",
    arguments: [["value", "[]Point"]],
    output_types: ["[]Point"],
  });
});

test("a whole float that a service returns is still a float to the script", async () => {
  const script =
    '(seq (call relay ("echo" "echo_f64") [2] two) (match two 2.0 (call %init_peer_id% (returnService "run") [])))';
  expect(await client.run(script)).toHaveLength(1);
});

test("a module and its configuration can come from the vault", async () => {
  const load = ['("vault" "put") [json] path', '("dist" "load_module_config") [path] result'];
  const json = JSON.stringify({ name: "old", mapped_dirs: { sites: "/etc" } });
  expect(await inOneParticle(node, load, { json })).toMatchObject({
    name: "old",
    wasi: [{ mapped_dirs: [[["sites", "/etc"]]] }],
  });
  const add = ['("vault" "put") ["no wasm"] path', '("dist" "add_module_bytes_from_vault") ["junk" path] result'];
  await expect(inOneParticle(node, add)).rejects.toThrow("module junk cannot be loaded: it is not valid WebAssembly");
  await expect(inOneParticle(client, add)).rejects.toThrow("only its management keys may deploy");
});

test("stat counts a service's calls and measures its memory", async () => {
  await client.call("echo", "echo_u8", [256]).catch(String);
  await client.call("echo", "no_such_function").catch(String);
  const { status, result } = await client.call("stat", "service_stat", ["echo"]);
  expect(status).toBe(true);
  expect(result[0].total_stats).toMatchObject({ success_req_count: 2, failed_req_count: 2 });
  expect(result[0].functions_stats.map(({ name }) => name)).toEqual(["echo_string", "echo_f64", "echo_u8"]);
  const [memory] = await client.call("stat", "service_memory", ["echo"]);
  expect(memory).toMatchObject({ name: "echo", max_memory_size_bytes: 256 * 2 ** 20 });
  expect(memory.memory_size_bytes).toBeGreaterThanOrEqual(65536);
  expect(await client.call("stat", "service_stat", ["none"])).toMatchObject({ status: false, result: [] });
});

test("sig does not sign a caller's bytes, not even for the node itself", async () => {
  expect(await client.call("sig", "get_peer_id")).toBe(node.peerId);
  expect(await node.call("sig", "sign", [[1, 2, 3]])).toEqual({
    success: false,
    error: [expect.stringContaining("only bytes that its own registry or trust graph made")],
    signature: [],
  });
  expect(await client.call("sig", "verify", [[1], [1, 2, 3]])).toBe(false);
});

test("only management may print to the node's log", async () => {
  await expect(client.call("run-console", "print", ["hi"])).rejects.toThrow("only its management keys");
  expect(await node.call("run-console", "print", ["hi"])).toBe("");
});
