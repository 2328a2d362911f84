import { expect, test } from "vitest";
import { compileSource } from "../support/modules.js";
import { scratchDir } from "../support/scratch.js";
import { start } from "./support.js";

const inner = { name: "inner", wasm: await compileSource("export function secret(): i32 { return 7; }") };
const middle = {
  name: "middle",
  wasm: await compileSource(
    `@external("inner", "secret")\ndeclare function secret(): i32;\nexport function twice(): i32 { return 2 * secret(); }`,
  ),
};
const outer = { name: "outer", wasm: await compileSource("export function shown(): i32 { return 1; }") };

const rolesOf = async (...modules) => (await start(modules, {}, { inline: true })).modules.map(({ role }) => role);

test("a role follows from a module's place, its grants and its imports", async () => {
  expect(await rolesOf(inner, middle, outer)).toEqual(["pure", "pure", "facade"]);
  expect(await rolesOf({ ...inner, sqlite: true }, middle, outer)).toEqual(["effector", "effector", "facade"]);
});

test.each([
  [{ sqlite: true }, "is granted the database (sqlite)"],
  [{ mountedBinaries: { curl: "curl" } }, "is granted the binary curl (mounted_binaries)"],
  [{ mappedDirs: { "/data": scratchDir() } }, "is granted the directory /data"],
])("a pure module is refused %j", async (grant, reason) => {
  await expect(rolesOf({ ...inner, ...grant, role: "pure" }, outer)).rejects.toThrow(
    `module inner is declared pure, but it ${reason}`,
  );
});

test("a pure module cannot import from an effector", async () => {
  await expect(rolesOf({ ...inner, sqlite: true }, { ...middle, role: "pure" }, outer)).rejects.toThrow(
    "module middle is declared pure, but it imports secret from the effector inner",
  );
});

test("the facade is the last module, and no other", async () => {
  await expect(rolesOf({ ...inner, role: "facade" }, outer)).rejects.toThrow("only the last module is the facade");
  await expect(rolesOf(outer, { ...inner, role: "effector" })).rejects.toThrow(
    "the last module is the facade, which anyone may call",
  );
});

test("callers see only the facade's functions", async () => {
  const service = await start([inner, middle]);
  expect(await service.call("twice")).toBe(14);
  await expect(service.call("secret")).rejects.toThrow('module middle has no function "secret"; it has twice');
});

test("a module imports only from those before it", async () => {
  await expect(rolesOf(middle, inner)).rejects.toThrow(
    "module middle imports secret() -> i32 from inner, but no module named inner",
  );
});
