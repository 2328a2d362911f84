import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { packageFile } from "../host/build/package-files.js";

test("the demo gets its greeting from the second node, and exits by itself", async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [packageFile("examples/demo/demo.js")]);
  const [, host] = /host +\S+\/p2p\/(\w+)/.exec(stdout);
  expect(stdout).toContain('result    "Hi, Ann"');
  expect(stdout).toContain(`tetraplet {"peer_pk":"${host}","service_id":"greeter","function_name":"greeting"`);
});
