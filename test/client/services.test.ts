import { expect, test } from "vitest";
import { Fluence, Trace } from "../../host/client/index.js";
import { importAqua } from "../aqua/project.js";
import { PATIENT_TTL, startClient, startNode } from "../support/peers.js";
import { atEnd } from "../support/scratch.js";
import { addressOf, CHAT, startPeer } from "./peers.js";

const aqua = await importAqua(`${CHAT}
service Counter:
  add(length: u32)
  total() -> u32
service Extra("chat"):
  wave() -> string

func ask(id: string) -> ?string:
  Chat id
  <- Chat.hear("hi", ?["glad"])
func count(id: string) -> u32:
  Counter id
  Counter.add(2)
  Counter.add(3)
  <- Counter.total()
`);
const replying = (reply) => ({ hear: () => reply });

test("a service is registered with or without a peer, and with or without an id", async () => {
  const peer = await startPeer();
  await Fluence.start({ defaultTtlMs: PATIENT_TTL });
  atEnd(() => Fluence.stop());
  aqua.registerChat(replying("a"));
  aqua.registerChat("other", replying("b"));
  aqua.registerChat(peer, replying("c"));
  aqua.registerChat(peer, "other", replying("d"));
  const replies = [aqua.ask("chat"), aqua.ask("other"), aqua.ask(peer, "chat"), aqua.ask(peer, "other")];
  expect(await Promise.all(replies)).toEqual(["a", "b", "c", "d"]);
});

test("an instance serves the methods that Aqua declares, inherited or async, and no others", async () => {
  class Base {
    sum = 0;
    async add(length, { tetraplets }) {
      this.sum += length * tetraplets.length.length;
    }
    reset() {}
  }
  class Counter extends Base {
    total = () => this.sum;
  }
  const peer = await startPeer();
  aqua.registerCounter(peer, "counter", new Counter());
  expect(await aqua.count(peer, "counter")).toBe(5);
  await expect(peer.call("counter", "reset")).rejects.toThrow("not found (function reset)");
});

test("a handler that returns nothing gives none", async () => {
  const peer = await startPeer();
  aqua.registerChat(peer, { hear() {} });
  expect(await aqua.ask(peer, "chat")).toBeNull();
});

test("two services may share an id", async () => {
  const peer = await startPeer();
  aqua.registerChat(peer, replying("heard"));
  aqua.registerExtra(peer, { wave: () => "waved" });
  expect([await aqua.ask(peer, "chat"), await peer.call("chat", "wave")]).toEqual(["heard", "waved"]);
});

test("a missing method or id is reported at registration", async () => {
  const peer = await startPeer();
  expect(() => aqua.registerCounter(peer, "c", { add: 1 })).toThrow(
    '"c" lacks methods that its Aqua declares: add, total',
  );
  expect(() => aqua.registerCounter(peer, { add() {}, total() {} })).toThrow("no default id");
  expect(() => aqua.registerChat(peer, "chat")).toThrow('service "chat" must be an object, but is missing');
});

test("a script cannot give a handler other arguments than Aqua declares, nor forge its callParams", async () => {
  const peer = await startPeer();
  aqua.registerChat(peer, replying("reached"));
  await expect(peer.call("chat", "hear", [7, []])).rejects.toThrow(
    "chat.hear: argument text must be a string, but is 7",
  );
  await expect(peer.call("chat", "hear", ["", [], { initPeerId: "" }])).rejects.toThrow(
    "takes (text, mood), but got 3",
  );
});

test("a handler learns who calls, in which particle, and where each argument came from", async () => {
  const node = await startNode();
  const [caller, callee] = [await startClient(node), await startClient(node)];
  const calls = [];
  aqua.registerChat(callee, { hear: (...args) => void calls.push(args) });
  await aqua.say(caller, ...addressOf(callee), "ahoy");

  const [[text, mood, { tetraplets, ...params }]] = calls;
  expect([text, mood]).toEqual(["ahoy", null]);
  expect(params).toMatchObject({
    initPeerId: caller.getPeerId(),
    currentPeerId: callee.getPeerId(),
    particleId: expect.stringMatching(/^[\da-f-]{36}$/),
    signature: expect.objectContaining({ length: 64 }),
    ttl: PATIENT_TTL,
  });
  const source = { peer_pk: caller.getPeerId(), service_id: "getDataSrv", function_name: "text", lens: "" };
  expect([tetraplets.text, tetraplets[0], tetraplets.length]).toEqual([[source], [source], 2]);
});

test("a node in this process serves and calls Aqua like a client", async () => {
  const node = await startNode();
  const client = await startClient(node);
  aqua.registerChat(node, replying("from the node"));
  aqua.registerChat(client, replying("from the client"));
  expect(await aqua.say(client, node.peerId, node.peerId, "")).toBe("from the node");
  expect(await aqua.say(node, ...addressOf(client), "", { ttl: PATIENT_TTL })).toBe("from the client");
});

test("a function without a result still reports a failure on another peer", async () => {
  const node = await startNode();
  const [caller, callee] = [await startClient(node), await startClient(node)];
  aqua.registerChat(callee, { hear: () => Promise.reject(new Error("not now")) });
  await expect(aqua.tell(caller, ...addressOf(callee), "")).rejects.toMatchObject({
    message: "not now",
    peerId: callee.getPeerId(),
  });
});

test("a traced call tells of each peer on its way", async () => {
  const node = await startNode();
  const [caller, callee] = [await startClient(node), await startClient(node)];
  aqua.registerChat(callee, replying("heard"));
  const trace = new Trace();
  await aqua.say(caller, ...addressOf(callee), "", { trace: trace.add });
  const way = [caller.getPeerId(), node.peerId, callee.getPeerId(), node.peerId, caller.getPeerId()];
  await expect.poll(async () => (await trace.hops()).map(({ peer }) => peer), { timeout: PATIENT_TTL }).toEqual(way);
});

test("a call to a client that has left rejects long before its TTL, and names it", async () => {
  const node = await startNode();
  const [caller, callee] = [await startClient(node), await startClient(node)];
  const [peerId, relay] = addressOf(callee);
  await callee.disconnect();
  await expect(aqua.say(caller, peerId, relay, "", { ttl: 3_600_000 })).rejects.toThrow(peerId);
});
