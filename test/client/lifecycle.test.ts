import { once } from "node:events";
import { createServer } from "node:net";
import { multiaddr } from "@multiformats/multiaddr";
import { describe, expect, test, vi } from "vitest";
import { createClient, Fluence, FluencePeer, KeyPair } from "../../host/client/index.js";
import { importAqua } from "../aqua/project.js";
import { runProgram } from "../examples/program.js";
import { PATIENT_TTL, startClient, startNode } from "../support/peers.js";
import { atEnd, scratchDir } from "../support/scratch.js";
import { addressOf, CHAT, startPeer } from "./peers.js";

const aqua = await importAqua(CHAT);
const node = await startNode();
const STOPPED = { isInitialized: false, isConnected: false, peerId: null, relayPeerId: null };
const eventually = (read) => expect.poll(read, { timeout: PATIENT_TTL });
atEnd(() => Fluence.stop());

function statesOf(peer) {
  const states = [];
  states.push(peer.onConnectionStateChange((state) => states.push(state)));
  return states;
}

/** Runs code on a new `peer` in a process of its own, which complains if it is kept alive afterwards. */
function outputOf(code) {
  const program = `const peer = new (await import("skerry/client")).FluencePeer();
    ${code}
    setTimeout(() => console.log("still alive"), 4000).unref();`;
  return runProgram("--input-type=module", "--eval", program);
}

describe("the default peer", () => {
  test("starts, reports its status and stops as in the first Fluence SDK", async () => {
    const keyPair = await KeyPair.randomEd25519();
    expect(Fluence.getStatus()).toEqual(STOPPED);
    await Fluence.start({ connectTo: node.addresses.ws, KeyPair: keyPair });
    const status = { isInitialized: true, isConnected: true, peerId: keyPair.getPeerId(), relayPeerId: node.peerId };
    expect([Fluence.getStatus(), Fluence.getPeer().getStatus()]).toEqual([status, status]);
    await expect(Fluence.start()).rejects.toThrow("started already");
    await Fluence.stop();
    expect(Fluence.getStatus()).toEqual(STOPPED);
  });

  test("connects with js-client's options, and reports each state", async () => {
    const states = statesOf(Fluence);
    const keyPair = await KeyPair.randomEd25519();
    await Fluence.connect(node.addresses.ws, {
      keyPair: { type: "Ed25519", source: keyPair.toEd25519PrivateKey() },
      connectionOptions: { skipCheckConnection: true, dialTimeoutMs: PATIENT_TTL, maxInboundStreams: 1 },
      CDNUrl: "unused",
    });
    expect(addressOf(Fluence.getClient())).toEqual([keyPair.getPeerId(), node.peerId]);
    await Fluence.disconnect();
    expect(states).toEqual(["disconnected", "connecting", "connected", "disconnecting", "disconnected"]);
  });

  test("ends up on the last of two overlapping connects", async () => {
    const other = await startNode();
    const first = Fluence.connect(node.addresses.ws).catch(({ name }) => name);
    await Fluence.connect(other.addresses.ws);
    expect(await first).toBe("PeerStoppedError");
    expect(Fluence.getStatus()).toMatchObject({ isConnected: true, relayPeerId: other.peerId });
    await Fluence.disconnect();
  });

  test("says what to do when it is used before its start", async () => {
    await expect(aqua.say("", "", "")).rejects.toThrow(/not running.*Fluence\.connect/);
    expect(() => Fluence.getClient()).toThrow("Fluence.connect()");
  });
});

for (const [form, relay] of [
  ["a TCP multiaddr", node.addresses.tcp],
  ["a multiaddr object", multiaddr(node.addresses.ws)],
  ["an entry of a list of relays", { peerId: node.peerId, multiaddr: node.addresses.ws }],
]) {
  test(`the relay may be ${form}`, async () => {
    expect((await startPeer({ connectTo: relay })).getRelayPeerId()).toBe(node.peerId);
  });
}

for (const [start, message] of [
  [() => createClient(undefined), "a relay is a multiaddr or { peerId, multiaddr }, not undefined"],
  [() => createClient("localhost:9991"), "is not a multiaddr"],
  [() => startPeer({ defaultTtlMs: "7s" }), "a TTL is a whole number"],
  [() => startPeer({ dialTimeoutMs: 0 }), "dialTimeoutMs is a whole number"],
  [() => startPeer({ keyPair: { type: "RSA" } }), 'type: "Ed25519"'],
  [() => new FluencePeer().start(node.addresses.ws), "such as { connectTo: relay }"],
]) {
  test(`a wrong option is refused with: ${message}`, () => expect(start()).rejects.toThrow(message));
}

test("a peer without a relay is initialized but not connected", async () => {
  expect((await startPeer()).getStatus()).toMatchObject({ isInitialized: true, isConnected: false, relayPeerId: null });
});

test("a peer whose relay does not answer rejects, and can start again", async () => {
  const gone = await startNode();
  const { ws } = gone.addresses;
  await gone.stop();
  const peer = new FluencePeer();
  atEnd(() => peer.stop());
  const states = statesOf(peer);
  await expect(peer.start({ connectTo: ws })).rejects.toMatchObject({ name: "ConnectionError" });
  await peer.start({ connectTo: node.addresses.ws });
  expect(states).toEqual(["disconnected", "connecting", "disconnected", "connecting", "connected"]);
});

describe("with a relay that accepts the connection and says nothing,", async () => {
  const silent = createServer((socket) => socket.resume().on("error", () => {}));
  await once(silent.listen(0, "127.0.0.1"), "listening");
  atEnd(() => silent.close());
  const connectTo = `/ip4/127.0.0.1/tcp/${silent.address().port}`;

  test("start gives up after dialTimeoutMs", async () => {
    await expect(startPeer({ connectTo, dialTimeoutMs: 50 })).rejects.toThrow(/cannot connect.* 50 ms/);
  });

  test("a WebSocket dial that is given up leaves nothing behind", async () => {
    const start = `peer.start({ connectTo: "${connectTo}/ws", dialTimeoutMs: 200 })`;
    expect(await outputOf(`await ${start}.catch(({ name }) => console.log(name));`)).toBe("ConnectionError\n");
  });

  test("stop ends the start", async () => {
    const peer = new FluencePeer();
    const started = peer.start({ connectTo, dialTimeoutMs: 3_600_000 }).catch(({ name }) => name);
    await once(silent, "connection");
    await peer.stop();
    expect([await started, peer.getStatus()]).toEqual(["PeerStoppedError", STOPPED]);
  });
});

test("a client connects again with its key and its services", async () => {
  const [caller, callee] = [await startClient(node), await startClient(node)];
  const address = addressOf(callee);
  aqua.registerChat(callee, { hear: () => "still here" });
  await callee.disconnect();
  await callee.connect();
  expect(await aqua.say(caller, ...address, "")).toBe("still here");
});

test("clients carry on after their relay restarts", async () => {
  const dataDir = scratchDir();
  const relay = await startNode({ dataDir });
  const wsPort = Number(/tcp\/(\d+)/.exec(relay.addresses.ws)[1]);
  const [caller, callee] = [await startClient(relay), await startClient(relay)];
  aqua.registerChat(callee, { hear: (text) => `heard ${text}` });
  const states = statesOf(callee);

  await relay.stop();
  await eventually(() => [caller, callee].some((client) => client.getStatus().isConnected)).toBe(false);
  const madeMeanwhile = caller.call("op", "identity", ["waited"]);
  await startNode({ dataDir, wsPort });

  expect(await madeMeanwhile).toBe("waited");
  await eventually(() => states).toEqual(["connected", "connecting", "connected"]);
  expect(await aqua.say(caller, ...addressOf(callee), "again")).toBe("heard again");
});

test("stop first sends what is pending, then rejects what still waits", async () => {
  const [caller, callee] = [await startClient(node), await startClient(node)];
  const heard = [];
  aqua.registerChat(callee, { hear: (text) => new Promise(() => heard.push(text)) });
  const texts = ["a", "b", "c"];
  const calls = texts.map((text) => aqua.say(caller, ...addressOf(callee), text).catch(({ name }) => name));
  await caller.stop();
  expect(await Promise.all(calls)).toEqual(texts.map(() => "PeerStoppedError"));
  await eventually(() => heard.toSorted()).toEqual(texts);
});

test("after stop nothing keeps the process alive, not even calls with an hour to live", async () => {
  const output = await outputOf(`
    await peer.start({ connectTo: "${node.addresses.ws}", defaultTtlMs: 3_600_000 });
    const sleeping = peer.call("peer", "timeout", [3_000_000], { peer: peer.getPeerId() }).catch(({ name }) => name);
    await peer.call("op", "noop");
    await peer.stop();
    console.log(await sleeping);`);
  expect(output).toBe("PeerStoppedError\n");
});

test("printParticleId logs the id of each particle that a function starts", async () => {
  const peer = await startPeer({ debug: { printParticleId: true } });
  aqua.registerChat(peer, { hear: (_text, _mood, { particleId }) => particleId });
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const id = await aqua.say(peer, ...addressOf(peer), "");
  expect(log.mock.calls).toEqual([[`Particle id: ${id} (say)`]]);
  log.mockRestore();
});
