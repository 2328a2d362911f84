import { describe, expect, test } from "vitest";
import { importAqua } from "../aqua/project.js";
import { startPeer } from "./peers.js";

const aqua = await importAqua(`
import "@fluencelabs/aqua-lib/builtin.aqua"

data Boat:
  name: string
  crew: []?u8
  internals: ?string

service Json("json"):
  parse(text: string) -> Boat

func same(boat: Boat) -> Boat:
  <- boat
func several(a: ?string, b: ?bool) -> ?bool, ?string, u8:
  <- b, a, 3
func numbers(small: i8, wide: u64, real: f64, bytes: []u8) -> i8, u64, f64, []u8:
  <- small, wide, real, bytes
func nothing():
  Op.noop()
func delete() -> string:
  <- "\`\${braces}\`"
func map(items: []u32, each: u32, ?string -> string) -> []string:
  results: *string
  for item <- items:
    results <- each(item, nil)
  <- results
func builtins(a: i64, text: string) -> i64, bool, string, string, u64:
  boat <- Json.parse(text)
  <- a * 2 + 1, a > 3, boat.name, Op.concat_strings("a", "b"), Peer.timestamp_sec()
func sleep(ms: u64) -> string:
  <- Peer.timeout(ms, "awake")
func ttl() -> u32:
  <- PARTICLE_TTL
func away(peer: string):
  on peer:
    Op.noop()
`);
const peer = await startPeer({ defaultTtlMs: 54_321 });
const boat = { name: "Tern", crew: [1, null, 0], internals: null };

describe("a peer without a relay", () => {
  test("gives options as null or their value, at any depth", async () => {
    expect(await aqua.same(peer, boat)).toEqual(boat);
  });

  test("takes undefined for none, and sends no field that Aqua does not declare", async () => {
    expect(await aqua.same(peer, { name: "Tern", crew: [1, undefined, 0], secret: 1 })).toEqual(boat);
  });

  test("gives several results as a tuple, and keeps falsy options", async () => {
    expect(await aqua.several(peer, "", false)).toEqual([false, "", 3]);
  });

  test("gives undefined for no result", async () => {
    expect(await aqua.nothing(peer)).toBeUndefined();
  });

  test("keeps 64-bit integers exact, and takes a Uint8Array for bytes", async () => {
    const results = await aqua.numbers(peer, -128, 2n ** 64n - 1n, 0.1, Uint8Array.of(0, 255));
    expect(results).toEqual([-128, 2n ** 64n - 1n, 0.1, [0, 255]]);
  });

  test("runs Aqua whose names and strings mean something to JavaScript", async () => {
    expect(await aqua.delete(peer)).toBe(["`$", "{braces}`"].join(""));
  });

  test("calls back, with callParams last", async () => {
    const each = async (item, none, { tetraplets }) => `${item} ${none} ${tetraplets.arg0[0].function_name}`;
    expect(await aqua.map(peer, [1, 2], each)).toEqual(["1 null items", "2 null items"]);
  });

  test("serves the builtins that need no node", async () => {
    const results = await aqua.builtins(peer, 4, JSON.stringify({ name: "Tern", crew: [], internals: [] }));
    expect(results).toEqual([9, true, "Tern", "ab", expect.closeTo(Date.now() / 1000, -3)]);
  });

  test("uses its default TTL unless the call names one", async () => {
    expect([await aqua.ttl(peer), await aqua.ttl(peer, { ttl: 45_000 })]).toEqual([54_321, 45_000]);
  });

  test("says that it needs a relay to reach another peer", async () => {
    await expect(aqua.away(peer, (await startPeer()).getPeerId())).rejects.toThrow(/has no relay.*connectTo/);
  });
});

describe("a call rejects", () => {
  const numbers = (...args) => aqua.numbers(peer, ...args);
  for (const [call, message] of [
    [() => numbers(128, 0, 0, []), "numbers: argument small must be from -128 to 127 (i8), but is 128"],
    [() => numbers(1.5, 0, 0, []), "argument small must be an integer (i8), but is 1.5"],
    [() => numbers(0, -1n, 0, []), "argument wide must be from 0 to 18446744073709551615 (u64), but is -1"],
    [() => numbers(0, 2 ** 60, 0, []), "argument wide must be a bigint to be exact"],
    [() => numbers(0, 0, Number.NaN, []), "argument real must be a finite number (f64), but is NaN"],
    [() => numbers(0, 0, 0, "text"), 'argument bytes must be an array, but is "text"'],
    [() => numbers(0, 0), "numbers takes (small, wide, real, bytes), but got 2 arguments"],
    [() => aqua.same(peer, { ...boat, crew: [1, "2"] }), 'boat.crew[1] must be an integer (u8), but is "2"'],
    [() => aqua.same(peer, { crew: [] }), "boat.name must be a string, but is missing"],
    [() => aqua.same(peer, { ...boat, name: "\ud800" }), "boat.name must be a string with no lone surrogate"],
    [() => aqua.same(peer, null), "argument boat must be an object of type Boat, but is null"],
    [() => aqua.map(peer, [], "each"), 'argument each must be a function, but is "each"'],
    [() => aqua.map(peer, [1], () => 1), "each: the result must be a string, but is 1"],
    [() => aqua.nothing(peer, 5000), "what follows the arguments must be { ttl }, but is 5000"],
    [() => aqua.nothing(peer, { ttl: -1 }), "a TTL is a whole number of milliseconds"],
  ]) {
    test(`with: ${message}`, () => expect(call()).rejects.toThrow(message));
  }

  test("with what a callback threw, and where", async () => {
    const failing = aqua.map(peer, [1], () => Promise.reject(new Error("man overboard")));
    await expect(failing).rejects.toMatchObject({
      name: "ScriptError",
      message: "man overboard",
      peerId: peer.getPeerId(),
    });
  });

  test("when it cannot be sent, even if it waits for no answer", async () => {
    const { away } = await importAqua('service S("s"):\n  f()\nfunc away():\n  on "other":\n    S.f()\n', {
      noEmptyResponse: true,
    });
    await expect(away(peer)).rejects.toThrow("has no relay");
  });

  test("at its TTL, naming the function and the particle", async () => {
    await expect(aqua.sleep(peer, 60_000, { ttl: 50 })).rejects.toMatchObject({
      name: "ExpirationError",
      message: expect.stringMatching(/(?=.*\bsleep\b).*particle [\da-f-]{36}/),
    });
  });
});
