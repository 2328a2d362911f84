import { beforeAll, expect, test } from "vitest";
import { startNode } from "../support/peers.js";
import { runProgram, startProgram } from "./program.js";

// This fails unless the examples and their generated code pass `tsc --strict`.
beforeAll(() => runProgram("scripts/build-examples.js"));

const near = await startNode();
const far = await startNode({ bootstrap: [near.addresses.tcp] });

test("hello-world greets without a relay, and reads the clock of one", async () => {
  expect(await runProgram("examples/hello-world/main.js")).toBe("Hello, world!\n");
  const output = await runProgram("examples/hello-world/main.js", near.addresses.ws);
  const [, time] = /^Hello, world!\nThe relay's clock says (.*)\n$/.exec(output);
  expect(Date.parse(time)).toBeCloseTo(Date.now(), -6);
});

test("the calculator keeps its total between clients that reach it through two relays", async () => {
  const server = await startProgram("examples/calculator/server.js", far.addresses.ws);
  const calculate = (...numbers) =>
    runProgram("examples/calculator/client.js", near.addresses.ws, server.line, ...numbers);
  expect(await calculate("10", "3", "4")).toBe("7.5\n");
  expect(await calculate("0.5", "2")).toBe("16\n");
  await expect(calculate("0", "1", "0")).rejects.toThrow("cannot divide by zero");
  expect(await server.interrupt()).toBe(0);
});

test("a closure runs where it was defined, and a func closure where it is called", async () => {
  expect(await runProgram("examples/closures/main.js")).toContain(
    "The closure ran at the harbour.\nThe func closure ran at the lighthouse.\n",
  );
});

test("the load balancer spreads jobs over the workers that are registered", async () => {
  const [before, after] = (await runProgram("examples/discovery/load-balancer.js")).split(
    "worker 1 has left the pool\n",
  );
  const workersIn = (output) => output.match(/(?<=done by worker )\d/g).sort();
  expect(workersIn(before)).toEqual(["1", "2", "3"]);
  expect(workersIn(after)).toEqual(["2", "3"]);
});

test("a subnetwork takes only the nodes that have its owner's permit", async () => {
  expect(await runProgram("examples/discovery/subnetwork.js")).toMatch(
    /^the outsider was refused: .*permit.*\nnorth: 4 °C\nsouth: 11 °C\n$/,
  );
});

test("an event reaches those who are subscribed at the time", async () => {
  const lines = (await runProgram("examples/discovery/event-delivery.js")).trim().split("\n");
  expect(lines.sort()).toEqual(["ann hears: high tide", "ann hears: low tide", "bob hears: high tide"]);
});

test("the HTTP server answers from the services of the node that it embeds", async () => {
  const server = await startProgram("examples/http-server/server.js", "0");
  const get = async (path) => (await fetch(new URL(path, server.line))).json();
  expect(await get("")).toEqual({ greeting: "Hello, Ann! Greetings from the server.", number: 1 });
  expect(await get('?name=Zoë ")')).toEqual({ greeting: 'Hello, Zoë ")! Greetings from the server.', number: 2 });
  expect(await get("/")).toEqual({ error: "try /visit?name=Ann" });
  expect(await server.interrupt()).toBe(0);
});
