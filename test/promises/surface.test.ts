// A program that was written against a release keeps working: lines may be added to surface.txt, but never taken out.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { createProgram } from "../../host/cli/program.js";
import { commentedConfig } from "../../host/node/config-file.js";
import { moduleSchema, serviceSchema } from "../../host/runtime/config/schema.js";
import { startClient, startNode } from "../support/peers.js";

function commandLines(command, parent = "") {
  const name = `${parent} ${command.name()}`.trim();
  const args = command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`));
  const flags = command.options.flatMap(({ short, long }) => [short, long]).filter(Boolean);
  return [[name, ...args, ...flags].join(" "), ...command.commands.flatMap((each) => commandLines(each, name))];
}

function membersOf(object) {
  const names = [object, Object.getPrototypeOf(object)].flatMap((each) =>
    each === Object.prototype ? [] : Object.getOwnPropertyNames(each),
  );
  return names.filter((name) => name !== "constructor").sort();
}

test("the public exports, commands, flags and settings are those that were promised", async () => {
  const lines = commandLines(createProgram());
  const { exports } = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));
  for (const [path, target] of Object.entries(exports).filter(([, each]) => /\.js$/.test(each.default ?? each))) {
    const names = Object.keys(await import(packageFile(target.default ?? target))).sort();
    lines.push(...names.map((name) => `skerry${path.slice(1)}: ${name}`));
  }
  const sdk = readFileSync(packageFile("assembly/sdk/index.ts"), "utf8").match(/\w+(?=,| })/g);
  const node = await startNode();
  const listed = {
    "skerry/assembly": sdk,
    node: membersOf(node),
    client: membersOf(await startClient(node)),
    "Config.toml": Object.keys(serviceSchema.shape),
    "[[module]]": Object.keys(moduleSchema.shape),
    "node.toml": commentedConfig().match(/(?<=^(# )?)(\w+(?= = )|\[[\w.]+\]$)/gm),
  };
  for (const [place, names] of Object.entries(listed)) lines.push(`${place}: ${names.join(" ")}`);
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("surface.txt");
});
