import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { compileAqua } from "../../host/aqua/index.js";
import { packageFile } from "../../host/build/package-files.js";
import { commandLine } from "../support/cli.js";
import { fixtureFile } from "../support/modules.js";
import { scratchDir } from "../support/scratch.js";

const skerry = commandLine();
const runIn = (cwd, ...args) => skerry.start(args, { cwd }).ended;

test("a new project builds, passes its own test, and deploys", async () => {
  const project = join(scratchDir(), "my work", "hello-there");
  expect((await skerry.run("new", project)).code).toBe(0);
  expect(await runIn(project, "build")).toMatchObject({ code: 0, stderr: "built artifacts/hello-there.wasm\n" });
  expect((await runIn(project, "build")).stderr).toBe("artifacts/hello-there.wasm is up to date\n");

  // As npm install would, without the network.
  mkdirSync(join(project, "node_modules"));
  symlinkSync(packageFile(""), join(project, "node_modules/skerry"));
  symlinkSync(packageFile("node_modules/vitest"), join(project, "node_modules/vitest"));
  const options = { cwd: project, env: { PATH: process.env.PATH, NO_COLOR: "1" } };
  const { stdout } = await promisify(execFile)(process.execPath, ["node_modules/vitest/vitest.mjs", "run"], options);
  expect(stdout).toContain("3 passed");

  await skerry.startNode();
  expect((await runIn(project, "deploy", "--alias", "hello")).code).toBe(0);
  expect((await skerry.run("call", "hello", "am_i_owner")).stdout).toBe("true\n");
  const listing = "hello:\n  greeting(name: string) -> string\n  am_i_owner() -> bool\n";
  expect((await skerry.run("interface", "hello")).stdout).toBe(listing);
  expect((await skerry.run("interface", "hello", "--aqua")).stdout).toContain('service Hello("hello"):');
  const described = [await runIn(project, "interface", "--json"), await skerry.run("interface", "hello", "--json")];
  expect(JSON.parse(described[0].stdout)).toEqual(JSON.parse(described[1].stdout));
});

test("new touches no folder that has files, and refuses a name that no service can have", async () => {
  const root = scratchDir();
  mkdirSync(join(root, "mine"));
  writeFileSync(join(root, "mine/README.md"), "mine");
  expect(await runIn(root, "new", "mine")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("is not an empty folder"),
  });
  expect(readFileSync(join(root, "mine/README.md"), "utf8")).toBe("mine");
  expect((await runIn(root, "new", 'a"b')).stderr).toContain("cannot name a service");
});

test("one file builds to --out, and a fault in it is one message with its place", async () => {
  const root = scratchDir();
  writeFileSync(join(root, "good.ts"), "export function one(): i32 { return 1; }");
  writeFileSync(join(root, "bad.ts"), "\nexport function f(map: Map<i32, i32>): void {}");
  expect((await runIn(root, "build", "good.ts", "--out", "out/one.wasm")).code).toBe(0);
  expect((await runIn(root, "interface", "out/one.wasm")).stdout).toBe("one:\n  one() -> i32\n");
  expect(await runIn(root, "build", "bad.ts")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: .*bad\.ts:2:/s),
  });
  expect(existsSync(join(root, "bad.wasm"))).toBe(false);
  expect((await runIn(root, "build", "good.ts", "--out", "bad.ts")).stderr).toContain("--out names the .wasm file");
});

test("--watch builds again when an imported file changes, and outlasts an error", async () => {
  const root = scratchDir();
  writeFileSync(join(root, "Config.toml"), '[[module]]\nname = "m"\nsource = "m.ts"');
  writeFileSync(join(root, "m.ts"), 'export { f } from "./part";');
  const { child } = skerry.start(["build", "--watch"], { cwd: root });
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const rounds = () => log.split("watching for changes\n").slice(0, -1);
  await expect.poll(rounds, { timeout: 60_000 }).toEqual([expect.stringMatching(/^error: .*part/s)]);
  writeFileSync(join(root, "part.ts"), "export function f(): void {}");
  await expect.poll(rounds, { timeout: 60_000 }).toContain("built artifacts/m.wasm\n");
});

test("the Aqua that interface prints compiles, with every type", async () => {
  const root = scratchDir();
  const { stdout } = await skerry.run("interface", "--aqua", await fixtureFile("test/build/assembly/echo.ts"));
  writeFileSync(join(root, "echo.aqua"), stdout);
  const [, service] = /^service (\w+):/m.exec(stdout);
  const user = `aqua User\nimport "echo.aqua"\nexport pass\nfunc pass(all: Everything) -> Everything:\n  ${service} "id"\n  <- ${service}.echo_record(all)\n`;
  writeFileSync(join(root, "user.aqua"), user);
  expect((await compileAqua(join(root, "user.aqua"))).functions.pass.script).toContain("echo_record");
});

test("a name that Aqua cannot have is refused by interface, and not later by the compiler", async () => {
  const source = join(scratchDir(), "loud.ts");
  writeFileSync(source, "export function Shout(): void {}");
  const { stderr } = await skerry.run("interface", "--aqua", await fixtureFile(source));
  expect(stderr).toContain("rename Shout in the module");
});
