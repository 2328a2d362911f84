// The Aqua that Fluence published, untouched, from its own compiler and its own client.
import { readFileSync } from "node:fs";
import { compileFromPath } from "aqua-api-0.13";
import { describe, expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { project } from "../aqua/project.js";
import { newKey, PATIENT_TTL } from "../support/peers.js";
import { atEnd } from "../support/scratch.js";
import { Network, subscribersOn, valuesOf } from "./network.js";
import { Replica } from "./replica.js";

// It needs the polyfill that our client has loaded by now.
const published = await import("@fluencelabs/js-client");

const network = await Network.of(3);
const [near, far] = network.nodes;
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

async function connect(relay, { keyPair, peerId } = newKey()) {
  const client = await published.createClient(relay.addresses.ws, { keyPair, defaultTtlMs: PATIENT_TTL });
  atEnd(() => client.disconnect());
  return { client, peerId };
}
const [ann, bob, manager] = [await connect(near), await connect(far), await connect(near, network.manager)];

/** Gives a function that calls one of `names` as a peer. */
async function library(file, names, more = "") {
  const source = `aqua Main\n\nimport "@fluencelabs/${file}"\n\nexport ${names.join(", ")}\n\n${more}`;
  const filePath = project({ "main.aqua": source })("main.aqua");
  const { errors, functions } = await compileFromPath({
    filePath,
    imports: [packageFile("node_modules")],
    targetType: "air",
  });
  expect(errors).toEqual([]);
  return ({ client }, name, ...args) =>
    published.v5_callFunction([client, ...args], functions[name].funcDef, functions[name].script);
}

describe("registry 0.9.4", async () => {
  const call = await library("registry/resources-api.aqua", [
    "createResource",
    "getResource",
    "getResourceId",
    "registerService",
    "unregisterService",
    "resolveResource",
    "executeOnResource",
  ]);
  const resolved = async (id) => valuesOf((await call(bob, "resolveResource", id, 3))[0]);

  test("creates a resource, registers a client and a node, finds them and withdraws them", async () => {
    const [id, errors] = await call(ann, "createResource", "published");
    expect([id, errors]).toEqual([await call(bob, "getResourceId", "published", ann.peerId), []]);
    expect((await call(bob, "getResource", id))[0]).toMatchObject({ label: "published", owner_peer_id: ann.peerId });

    expect(await call(bob, "registerService", id, "client", bob.peerId, null)).toEqual([true, []]);
    expect(await call(ann, "registerService", id, "node", far.peerId, "greeter")).toEqual([true, []]);
    await eventually(() => resolved(id)).toEqual(["client", "node"]);

    const called = [];
    await call(ann, "executeOnResource", id, 3, (record) => void called.push(record));
    await eventually(() => valuesOf(called)).toEqual(["client", "node"]);

    expect(await call(bob, "unregisterService", id, bob.peerId)).toEqual([true, []]);
    expect(await call(ann, "unregisterService", id, far.peerId)).toEqual([true, []]);
    await eventually(() => resolved(id)).toEqual([]);
  });
});

describe("trust-graph 0.4.10", async () => {
  // Its queries run wherever they are called.
  const weigh = `func weigh(node: string, issuer: string) -> u32, u32, u32:
  on node:
    best <- get_weight(node)
    through <- get_weight_from(node, issuer)
    found <- get_host_certs_from(issuer)
  <- best.weight, through.weight, found.certificates.length
`;
  const call = await library(
    "trust-graph/trust-graph-api.aqua",
    ["add_root_trust", "add_trust", "revoke", "weigh"],
    weigh,
  );

  test("sets a root, passes trust on, reads weights and certificates, and revokes", async () => {
    const node = near.peerId;
    const expiry = 2 ** 40;
    expect(await call(ann, "add_root_trust", node, ann.peerId, 3, expiry)).toBe(
      "Root could add only by trust graph service owner",
    );
    expect(await call(manager, "add_root_trust", node, manager.peerId, 3, expiry)).toBeNull();
    expect(await call(manager, "add_trust", node, manager.peerId, ann.peerId, expiry)).toBeNull();
    expect(await call(ann, "add_trust", node, ann.peerId, node, expiry)).toBeNull();

    expect(await call(ann, "weigh", node, ann.peerId)).toEqual([2, 2, 1]);
    expect(await call(manager, "revoke", node, manager.peerId, ann.peerId)).toBeNull();
    expect(await call(ann, "weigh", node, ann.peerId)).toEqual([0, 0, 0]);
  });
});

describe("aqua-dht 0.2.5", async () => {
  const call = await library("aqua-dht/pubsub.aqua", [
    "initTopicAndSubscribe",
    "initTopicAndSubscribeBlocking",
    "initTopicAndSubscribeNode",
    "findSubscribers",
    "executeOnSubscribers",
    "removeSubscriber",
  ]);
  const found = async (topic) => valuesOf(await call(bob, "findSubscribers", topic));

  test("subscribes clients and a node to a topic of any length, and reaches them", async () => {
    const topic = "a topic of more than sixty-four bytes, ".repeat(3);
    const blocking = await call(ann, "initTopicAndSubscribeBlocking", topic, "ann", near.peerId, null, () => {});
    expect(blocking).toEqual({ success: true, error: "" });
    await call(bob, "initTopicAndSubscribe", topic, "bob", far.peerId, null);
    await call(ann, "initTopicAndSubscribeNode", near.peerId, topic, "node", null);
    await eventually(() => found(topic)).toEqual(["ann", "bob", "node"]);

    const called = [];
    await call(ann, "executeOnSubscribers", topic, (record) => void called.push(record));
    await eventually(() => valuesOf(called)).toEqual(["ann", "bob", "node"]);

    await call(ann, "removeSubscriber", topic);
    await eventually(() => subscribersOn(near, topic)).not.toContain("node");
  });
});

test.each([
  ["registry", "registry/registry-service.aqua"],
  ["trust-graph", "trust-graph/trust-graph.aqua"],
  ["aqua-dht", "aqua-dht/dht.aqua"],
])("%s has every published function with its published types, behind a facade", async (id, file) => {
  const { service } = await new Replica().open(id);
  atEnd(() => service.close());
  expect(service.modules.map(({ role }) => role)).toEqual(["effector", "pure", "facade"]);

  const lines = new Set();
  const nameOf = (type) => {
    if (type.kind === "array") return `[]${nameOf(type.element)}`;
    if (type.kind !== "record") return type.kind === "bytes" ? "[]u8" : type.kind;
    lines.add([`data ${type.name}:`, ...type.fields.map(typed)].join("\n  "));
    return type.name;
  };
  const typed = ({ name, type }) => `${name}: ${nameOf(type)}`;
  for (const { name, parameters, result } of service.modules.at(-1).interface.exports) {
    lines.add(`${name}(${parameters.map(typed).join(", ")})${result ? ` -> ${nameOf(result)}` : ""}`);
  }
  const declared = readFileSync(packageFile(`node_modules/@fluencelabs/${file}`), "utf8").match(
    /^data .*(\n {2}.*)+|\w+\(\w+:.*\S/gm,
  );
  expect(declared.length).toBeGreaterThan(25);
  expect(declared.filter((line) => !lines.has(line))).toEqual([]);
});
