import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { createNode } from "../../host/index.js";
import { commentedConfig, readNodeConfig } from "../../host/node/config-file.js";
import { settingsOf } from "../../host/node/options.js";
import { newKey } from "../support/peers.js";
import { scratchDir } from "../support/scratch.js";

function configFile(content) {
  const path = join(scratchDir(), "node.toml");
  writeFileSync(path, content);
  return path;
}

test("the printed configuration loads as the defaults", async () => {
  expect(await readNodeConfig(configFile(commentedConfig()))).toEqual(settingsOf({}));
});

test("each example in it loads too", async () => {
  const uncommented = commentedConfig().replace(/^# (?=\w+ = |\[)/gm, "");
  expect(await readNodeConfig(configFile(uncommented))).toMatchObject({
    httpPort: 18080,
    binaries: { curl: "/usr/bin/curl" },
  });
});

test("keys are in snake case, paths start at the file, and a file from Notepad loads", async () => {
  const { peerId } = newKey();
  const text = `\ufeffdata_dir = "däta"\r\nbinaries = { my_tool = "bin/tool", curl = "curl" }\r\n[trust_graph]\r\nroots = [{ peer_id = "${peerId}" }]`;
  const path = configFile(Buffer.from(text, "utf16le"));
  expect(await readNodeConfig(path)).toMatchObject({
    dataDir: join(dirname(path), "däta"),
    binaries: { my_tool: join(dirname(path), "bin/tool"), curl: "curl" },
    trustGraph: { roots: [{ peerId }] },
  });
});

test.each([
  ["open_deplyo = true", "there is no setting open_deplyo; did you mean open_deploy?"],
  ["[limits]\nservice = 1", "did you mean limits.services?"],
  ["tcp_port = 70000", "tcp_port: Too big"],
  ['management_keys = ["me"]', "management_keys.0: expected a peer id"],
  ['bootstrap = ["localhost:7777"]', "is not a multiaddr such as"],
  ["\nhost = 0.0.0.0", "node.toml:2:11: "],
])("%j is refused with its place", async (text, message) => {
  await expect(readNodeConfig(configFile(text))).rejects.toThrow(message);
});

test("createNode names an option that it does not know", async () => {
  await expect(createNode({ tcp_port: 0 })).rejects.toThrow('Unrecognized key: "tcp_port"');
});
