import { once } from "node:events";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { complete } from "../../host/cli/repl/completion.js";
import { writeConfig } from "../runtime/support.js";
import { commandLine } from "../support/cli.js";
import { fixtureFile } from "../support/modules.js";
import { scratchDir } from "../support/scratch.js";

const skerry = commandLine();
const directory = scratchDir();
cpSync(await fixtureFile("test/build/assembly/echo.ts"), join(directory, "my echo.wasm"));
cpSync(await fixtureFile("test/build/assembly/host.ts"), join(directory, "host.wasm"));
cpSync(await fixtureFile("test/runtime/assembly/unruly.ts"), join(directory, "unruly.wasm"));
writeConfig(
  `modules_dir = "."
  call_timeout_ms = 500
  [[module]]
  name = "unruly"
  sqlite = true
  wasi = { envs = { COLOUR = "red" }, mapped_dirs = { "/data" = "data" } }
  [[module]]
  name = "context"
  file_name = "host.wasm"
  [[module]]
  name = "echo"
  file_name = "my echo.wasm"
  role = "facade"`,
  directory,
);

function piped(input) {
  const { child, ended } = skerry.start(["repl"], { cwd: directory });
  child.stdin.end(input);
  return ended;
}

async function repl(...lines) {
  const { code, stdout, stderr } = await piped(lines.join("\n"));
  return { code, stderr, lines: stdout.trimEnd().split("\n") };
}

test("piped calls print their results, and the largest u64 stays exact", async () => {
  const { code, lines, stderr } = await repl(
    "\ufeff# a comment\r",
    "call echo echo_u64 18446744073709551615\r",
    "",
    'c echo echo_string {"value": "a ] \\" {"}',
    "call echo echo_points [[",
    '  {"x": 1,',
    '   "label": "c"}',
    "]]",
    "call unruly chatter [1, 0]",
    "quit",
    "call after quit",
  );
  expect(lines).toEqual([
    "result: 18446744073709551615",
    'result: "a ] \\" {"',
    'result: [{"x":1,"label":"c"}]',
    "result: null",
  ]);
  expect(stderr).toMatch(/elapsed time: [\d.]+ ms/);
  expect(stderr).toContain("[unruly] info: line 0");
  expect(code).toBe(0);
});

test("it survives every error, and its exit code tells of them", async () => {
  const { code, lines, stderr } = await repl(
    "call nobody f",
    "call echo echo_u8 256",
    "call echo echo_u8 [1,",
    'call echo echo_string "open',
    "call echo echo_u8 1 2 3",
    'call echo echo_u8 1 {"ownr": ""}',
    'call unruly misbehave "loop"',
    "dance",
    "envs",
    "load other missing.wasm",
    "new missing.toml",
    "call echo echo_u8 7",
  );
  expect(lines).toEqual([
    'call failed with: there is no module "nobody"; there is unruly, context, echo',
    expect.stringContaining("call failed with: echo_u8: argument value: expected u8"),
    expect.stringContaining("call failed with: the arguments are not JSON"),
    expect.stringContaining("call failed with: the arguments are not JSON"),
    expect.stringContaining("call failed with: the arguments must be one JSON value"),
    expect.stringMatching(/call failed with: the call parameters are wrong.*ownr/),
    expect.stringContaining("call failed with: unruly.misbehave was stopped after 500 ms"),
    "result: 7",
  ]);
  expect(stderr).toMatch(/no command "dance".*usage: envs MODULE.*missing.wasm: there is no such file.*missing.toml/s);
  expect(code).toBe(1);
});

test.each([
  '{"particle": {"initPeerId": "ann", "id": "p"}, "ownerId": "bob"}',
  '{"particle": {"init_peer_id": "ann", "id": "p"}, "service_creator_peer_id": "bob"}',
  '{"init_peer_id": "ann", "particle_id": "p", "service_creator_peer_id": "bob", "tetraplets": []}',
])("a call takes parameters such as %s", async (parameters) => {
  const { lines } = await repl(`call context parameters [] ${parameters}`);
  expect(JSON.parse(lines[0].replace("result: ", ""))).toMatchObject({
    particle: { initPeerId: "ann", id: "p" },
    ownerId: "bob",
  });
});

test("it shows interfaces, memory, variables, directories and help", async () => {
  const text = (await repl("i echo", "s", "e unruly", "f unruly", "h")).lines.join("\n");
  expect(text).toContain("echo (facade):\n  echo_bool(value: bool) -> bool");
  expect(text).toContain("data Point:\n  x: i32");
  expect(text).toMatch(/unruly +effector +[\d.]+ KiB/);
  expect(text).toContain("COLOUR=red");
  expect(text).toContain(`/data => ${join(directory, "data")}`);
  expect(text).toContain("u, unload MODULE");
});

test("modules come and go, and the database stays until new", async () => {
  const { code, lines } = await repl(
    "c unruly store 5",
    "l again my echo.wasm",
    "u echo",
    "c unruly stored",
    "n Config.toml",
    "c unruly store 1",
    "c unruly stored",
    "n",
    'l only "my echo.wasm"',
    "c only echo_bool true",
  );
  expect(lines.filter((line) => line !== "result: null")).toEqual([
    "loaded unruly (effector), context (pure), echo (pure), again (facade)",
    "loaded unruly (effector), context (pure), again (facade)",
    "result: 5",
    "loaded unruly (effector), context (pure), echo (facade)",
    "result: 1",
    "no module is loaded",
    "loaded only (facade)",
    "result: true",
  ]);
  expect(code).toBe(0);
});

test("it reloads when a source has changed, also after one that did not compile", async () => {
  const config = writeConfig('[[module]]\nname = "m"\nsource = "m.ts"');
  const save = (value) => writeFileSync(join(config, "../m.ts"), `export function f(): i32 { return ${value}; }`);
  save(1);
  const { child } = skerry.start(["repl", config]);
  const output = createInterface(child.stdout);
  const call = () => {
    child.stdin.write("call m f\n");
    return once(output, "line").then(([line]) => line);
  };
  expect(await call()).toBe("result: 1");
  save(2);
  expect(await call()).toBe("result: 2");
  save("nothing");
  expect(await call()).toMatch(/^call failed with: .*m\.ts:1:/);
  save(3);
  child.stdin.end("call m f\n");
  const rest = [];
  for await (const line of output) rest.push(line);
  expect(rest.at(-1)).toBe("result: 3");
});

test("piped text may be UTF-16, and bytes that are no text are refused", async () => {
  const command = 'call echo echo_string "é"\r\n';
  expect(await piped(Buffer.from(`\ufeff${command}`, "utf16le"))).toMatchObject({ code: 0, stdout: 'result: "é"\n' });
  expect(await piped(Buffer.from(command, "latin1"))).toMatchObject({
    code: 1,
    stdout: "",
    stderr: "error: the input is not valid UTF-8; send it as UTF-8\n",
  });
});

test("a configuration that cannot load ends it with one message", async () => {
  expect(await skerry.run("repl", packageFile("nothing.toml"))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: cannot read .*nothing.toml: there is no such file\n$/),
  });
});

test.each([
  ["", ["new", "load", "unload", "reload", "call", "interface", "stats", "envs", "fs", "help", "quit"]],
  ["ca", ["call"]],
  ["envs ", ["greeter", "names"]],
  ["c g", ["greeter"]],
  ["call greeter gr", ["greeting"]],
  ["call greeter greeting ", []],
])("Tab completes %j", (line, words) => {
  const module = (name, ...functions) => ({ name, interface: { exports: functions.map((name) => ({ name })) } });
  const [completions] = complete(line, { modules: [module("greeter", "greeting", "leave"), module("names", "grade")] });
  expect(completions).toEqual(words.map((word) => `${word} `));
});
