import { once } from "node:events";
import { get } from "node:http";
import { expect, test, vi } from "vitest";
import { startClient, startNode } from "../support/peers.js";

const node = await startNode({ httpNames: ["node.example"] });
const fetchPath = (path, init) => fetch(`${node.addresses.http}${path}`, init);

test.each([
  ["/health", 200],
  ["/ready", 200],
  ["/", 200],
  ["/main.js?v=1", 200],
  ["/..%2f..%2fpackage.json", 404],
])("GET %s gives %i", async (path, status) => {
  expect((await fetchPath(path)).status).toBe(status);
});

test("the port is read-only", async () => {
  expect((await fetchPath("/state", { method: "POST" })).status).toBe(405);
});

test.each([
  ["localhost:1", 200],
  ["[::1]:1", 200],
  ["Node.Example", 200],
  ["rebound.example", 403],
  ["127.0.0.1.rebound.example", 403],
])("a request for the host %s gets %i", async (host, status) => {
  const [response] = await once(get(`${node.addresses.http}/state`, { headers: { host } }), "response");
  expect(response.resume().statusCode).toBe(status);
});

test("metrics count particles, calls and connections, under labels that no caller can choose", async () => {
  const client = await startClient(node);
  await client.call("op", "noop");
  await client.call("invented", "name").catch(String);
  await client.call("op", "noop", [], { peer: "invented" }).catch(String);
  const text = await (await fetchPath("/metrics")).text();
  for (const line of [
    'skerry_particles_total{outcome="forwarded"} 3',
    'skerry_particles_total{outcome="unreachable"} 1',
    'skerry_call_seconds_count{kind="builtin",outcome="ok"} 2',
    'skerry_call_seconds_count{kind="deployed",outcome="error"} 1',
    "skerry_interpreter_seconds_count 3",
    'skerry_connections{kind="client"} 1',
    "skerry_queue_depth 0",
    'skerry_service_memory_bytes{kind="deployed"} 0',
  ]) {
    expect(text.split("\n")).toContain(line);
  }
  expect(text).not.toContain("invented");
});

test("a node that is draining is healthy but not ready, and finishes the call in hand", async () => {
  const gate = Promise.withResolvers();
  const entered = vi.fn(() => gate.promise);
  node.registerService("gate", { pass: entered });
  const client = await startClient(node);
  const answer = client.call("gate", "pass");
  await vi.waitFor(() => expect(entered).toHaveBeenCalled(), 20_000);
  const stopped = node.stop();
  expect([(await fetchPath("/ready")).status, (await fetchPath("/health")).status]).toEqual([503, 200]);
  await expect(client.call("op", "noop")).rejects.toThrow("the peer is shutting down");
  gate.resolve("through");
  expect(await answer).toBe("through");
  await stopped;
});
