import { expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { deployService } from "../../host/node/deploy.js";
import { readServiceDefinition } from "../../host/runtime/index.js";
import { newKey, startClient, startNode } from "../support/peers.js";

const { keyPair, peerId } = newKey();
const node = await startNode({ managementKeys: [peerId] });
const manager = await startClient(node, { keyPair });
const stranger = await startClient(node);
const greeter = await readServiceDefinition(packageFile("examples/greeter/Config.toml"));

test("anyone can call what a manager has deployed, by id or alias", async () => {
  const { serviceId, blueprintId } = await deployService(manager, greeter, { alias: "greeter" });
  expect(await stranger.call(serviceId, "greeting", ["ann"])).toBe("Hi, Ann");
  expect(await stranger.call("greeter", "greeting", ["bo"])).toBe("Hi, Bo");
  expect(await stranger.call("srv", "info", ["greeter"])).toMatchObject({
    id: serviceId,
    blueprint_id: blueprintId,
    owner_id: manager.getPeerId(),
    aliases: ["greeter"],
  });
});

test("the same modules give the same blueprint and a new service, which takes over the alias", async () => {
  const first = await deployService(manager, greeter, { alias: "twin" });
  const second = await deployService(manager, greeter, { alias: "twin" });
  expect(second.blueprintId).toBe(first.blueprintId);
  expect(second.serviceId).not.toBe(first.serviceId);
  expect(await stranger.call("srv", "resolve_alias", ["twin"])).toBe(second.serviceId);
  expect((await stranger.call("srv", "info", [first.serviceId])).aliases).toEqual([]);
});

test("only the facade can be called", async () => {
  const { serviceId } = await deployService(manager, greeter);
  await expect(stranger.call(serviceId, "tidy", ["ann"])).rejects.toThrow(/tidy/);
});

test("a failed assertion reaches the caller with its message and position", async () => {
  const { serviceId } = await deployService(manager, greeter);
  await expect(stranger.call(serviceId, "greeting", [" "])).rejects.toThrow(/a name cannot be empty.*names\.ts:4/s);
});

test("a stranger can neither deploy nor change what is deployed", async () => {
  const { serviceId, blueprintId } = await deployService(manager, greeter);
  await expect(deployService(stranger, greeter)).rejects.toThrow("only its management keys may deploy");
  await expect(stranger.call("srv", "create", [blueprintId])).rejects.toThrow("only its management keys may deploy");
  await expect(stranger.call("srv", "remove", [serviceId])).rejects.toThrow("only the owner");
  await expect(stranger.call("srv", "add_alias", ["mine", serviceId])).rejects.toThrow("only the owner");
});

test("an alias cannot shadow a builtin, and the refused deployment leaves no service", async () => {
  const before = await manager.call("srv", "list");
  await expect(deployService(manager, greeter, { alias: "op" })).rejects.toThrow('"op" cannot be an alias');
  expect(await manager.call("srv", "list")).toEqual(before);
});

test("a removed service is gone, with its alias", async () => {
  await deployService(manager, greeter, { alias: "brief" });
  await manager.call("srv", "remove", ["brief"]);
  await expect(stranger.call("brief", "greeting", ["ann"])).rejects.toThrow("Service with id 'brief' not found");
});

test("what is no module is refused at upload", async () => {
  await expect(manager.call("dist", "add_module", ["bm8gd2FzbQ==", { name: "junk" }])).rejects.toThrow(/junk/);
});

test("a blueprint cannot name a module that the node lacks", async () => {
  const blueprint = await manager.call("dist", "make_blueprint", ["lost", ["bafkreimissing"]]);
  await expect(manager.call("dist", "add_blueprint", [blueprint])).rejects.toThrow('no module "bafkreimissing"');
});
