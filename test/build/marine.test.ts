import { describe, expect, test } from "vitest";
import { compileFixture } from "../support/modules.js";
import { startMarine } from "./marine.js";
import { samples } from "./values.js";

const echo = await compileFixture("test/build/assembly/echo.ts", { optimize: true });
const relay = await compileFixture("test/build/assembly/relay.ts");

describe.each([
  ["a module", { echo }],
  ["a module that imports from another", { echo, relay }],
])("in marine-js, %s", async (_, modules) => {
  const service = await startMarine(modules);

  test.each(Object.entries(samples))("returns %s unchanged", (type, values) => {
    for (const value of values) expect(service.call(`echo_${type}`, [value])).toEqual(value);
  });

  test("takes parameters of mixed types in order", () => {
    expect(service.call("mixed", [true, "é", { x: 1, label: "p" }, -5, [1, 2], 0.5])).toBe("true é p -5 2 0.5");
  });
});

describe("in marine-js, a module", async () => {
  const service = await startMarine({ host: await compileFixture("test/build/assembly/host.ts") });

  test("reads its call parameters", () => {
    const particle = { id: "id", timestamp: 5, ttl: 6, script: "(null)", signature: [7], token: "token" };
    const tetraplets = [[{ peer_pk: "peer", service_id: "service", function_name: "fn", lens: ".$" }]];
    const given = { service_id: "s", service_creator_peer_id: "o", host_id: "h", worker_id: "w", tetraplets };
    expect(service.call("parameters", [], { ...given, particle: { ...particle, init_peer_id: "init" } })).toEqual({
      particle: { ...particle, initPeerId: "init" },
      serviceId: "s",
      ownerId: "o",
      hostId: "h",
      workerId: "w",
      tetraplets,
    });
  });

  test("logs", () => {
    service.call("chatter", ["żółw"]);
    expect(service.logs).toMatchObject([{ level: "warn", message: "żółw" }]);
  });

  test("offers a function of another file under a new name", () => {
    expect(service.call("renamed", ["a"])).toBe("a");
  });

  test("has random numbers", () => {
    expect(new Set(service.call("random")).size).toBe(2);
  });

  test("never hands out invalid UTF-8", () => {
    expect(service.call("halfPair")).toBe("a\ufffd");
  });
});
