import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commandLine } from "../support/cli.js";
import { PATIENT_TTL, startNode } from "../support/peers.js";
import { project, typeErrors } from "./project.js";

const skerry = commandLine();
const answer = (value) => `func answer() -> u8:\n  <- ${value}\n`;

const SHOP = `
data Item:
  name: string
  tags: []?string
  stock: u64
data Promise:
  due: ?u32
service Shop("shop"):
  find(name: string, callParams: bool) -> ?Item
  close()
service Till:
  open() -> Promise
func order(item: Item, onDone: string -> bool) -> u8, ?string:
  done <- onDone(item.name)
  <- 1, nil
func delete(peer: string, new: u8):
  Shop.close()
`;

const USE_OF_SHOP = `
import { createClient } from "skerry/client";
import { delete as remove, type Item, order, registerShop, registerTill, type ShopDef } from "./out/shop.js";

const client = await createClient("relay");
const item: Item = { name: "rope", tags: ["long", null], stock: 3 };
export const results: [number, string | null] = await order(item, async (name) => name.length > 0, { ttl: 10 });
export const nothing: void = await remove(client, "peer", 1);
const shop: ShopDef = { find: (_name, _flag, { tetraplets }) => (tetraplets.name[0]?.lens ? item : null), async close() {} };
registerShop(shop);
registerShop("id", shop);
registerShop(client, shop);
registerShop(client, "id", shop);
registerTill("id", { open: () => ({ due: null }) });
// @ts-expect-error: the service has no default id
registerTill({ open: () => ({ due: null }) });
// @ts-expect-error: a method is missing
registerShop({ close() {} });
// @ts-expect-error: the function has no such argument
registerShop({ ...shop, close: ({ tetraplets }) => tetraplets.name });
// @ts-expect-error: an argument has the wrong type
await remove(1, 1);
`;

describe("skerry aqua", () => {
  for (const flags of [[], ["--js"]]) {
    test(`with [${flags}] writes code that passes tsc --strict and catches misuse`, async () => {
      const pathOf = project({ "shop.aqua": SHOP, "use.ts": USE_OF_SHOP }, ["skerry"]);
      expect(await skerry.run("aqua", "-i", pathOf("shop.aqua"), "-o", pathOf("out"), ...flags)).toMatchObject({
        code: 0,
      });
      expect(readdirSync(pathOf("out"))).toEqual(flags.length ? ["shop.d.ts", "shop.js"] : ["shop.ts"]);
      expect(await typeErrors(pathOf, "use.ts")).toBe("");
    });
  }

  test("keeps a folder's layout, skips libraries, and goes on past a file that fails", async () => {
    const pathOf = project({
      "in/broken.aqua": "func f(:",
      "in/deep/good.aqua": answer(42),
      "in/library.aqua": `aqua Library declares *\n\n${answer(1)}`,
      "in/node_modules/other.aqua": answer(2),
    });
    const { code, stderr } = await skerry.run("aqua", "-i", pathOf("in"), "-o", pathOf("out"), "--air");
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("broken.aqua:1:8: syntax error") });
    expect(readdirSync(pathOf("out"), { recursive: true })).toEqual(["deep", "deep/good.answer.air"]);
    expect(readFileSync(pathOf("out/deep/good.answer.air"), "utf8")).toContain('"response") [42]');
  });

  test("never overwrites a file that someone wrote by hand", async () => {
    const pathOf = project({ "main.aqua": answer(42), "main.ts": "console.log('mine');" });
    expect((await skerry.run("aqua", "-i", pathOf("main.aqua"))).stderr).toMatch(/main\.ts is not generated.*--output/);
    expect(readFileSync(pathOf("main.ts"), "utf8")).toBe("console.log('mine');");
  });

  test("says so when a file exports nothing", async () => {
    const pathOf = project({ "main.aqua": `aqua Main\n\n${answer(42)}` });
    const { code, stderr } = await skerry.run("aqua", "-i", pathOf("main.aqua"));
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('add a line such as "export') });
  });

  test("--watch follows imports, outlasts an error, and finds new files", async () => {
    const main = 'import "../lib.aqua"\nfunc f() -> u8:\n  <- answer()\n';
    const pathOf = project({ "in/main.aqua": main, "lib.aqua": answer(41) });
    const { child } = skerry.start(["aqua", "-i", pathOf("in"), "-o", pathOf("out"), "--watch"]);
    let log = "";
    child.stderr.on("data", (text) => (log += text));
    const eventually = (read) => expect.poll(read, { timeout: PATIENT_TTL });
    const output = () => readFileSync(pathOf("out/main.ts"), "utf8");

    await eventually(output).toContain("[41]");
    writeFileSync(pathOf("lib.aqua"), "func answer(:");
    await eventually(() => log).toContain("lib.aqua:1:13: syntax error");
    expect(output()).toContain("[41]");
    writeFileSync(pathOf("lib.aqua"), answer(42));
    await eventually(output).toContain("[42]");
    writeFileSync(pathOf("in/new.aqua"), answer(1));
    await eventually(() => existsSync(pathOf("out/new.ts"))).toBe(true);
  });
});

describe("skerry run FILE.aqua", async () => {
  const node = await startNode();
  node.registerService("echo", { echo: (value) => value, fail: () => Promise.reject(new Error("out of rope")) });
  const file = project({
    "main.aqua": `aqua Main
export fails as renamed
service Echo("echo"):
  echo(n: u64) -> u64
  fail()
service Console("run-console"):
  print(text: string)
func hidden(n: u64, name: ?string) -> u64, ?string:
  Console.print("on the way")
  on HOST_PEER_ID:
    echoed <- Echo.echo(n)
  <- echoed, name
func fails():
  on HOST_PEER_ID:
    Echo.fail()`,
  })("main.aqua");
  const run = (...args) => skerry.run("run", file, "--node", node.addresses.tcp, "--ttl", `${PATIENT_TTL}`, ...args);

  test("calls a function, exported or not, with exact integers and values from --data", async () => {
    expect(await run("-f", "hidden(18446744073709551615, who)", "--data", '{"who":"Ann"}', "--json")).toEqual({
      code: 0,
      stdout: '[18446744073709551615,"Ann"]\n',
      stderr: "on the way\n",
    });
  });

  test("fails with the service's message", async () => {
    expect(await run("-f", "renamed()")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("error: out of rope"),
    });
  });

  test("names an argument of the wrong type", async () => {
    expect((await run("-f", 'hidden("1", nil)')).stderr).toBe(
      'error: hidden: argument n must be an integer (u64), but is "1"\n',
    );
  });

  test("asks for -f", async () => {
    expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining("-f 'name(") });
  });
});
