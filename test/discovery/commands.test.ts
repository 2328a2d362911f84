import { base58btc } from "multiformats/bases/base58";
import { expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { commandLine } from "../support/cli.js";
import { newKey, PATIENT_TTL } from "../support/peers.js";

const user = commandLine();
const node = await user.startNode();
const guest = newKey();
const asGuest = ["--seed", base58btc.baseEncode(guest.keyPair.source)];

const run = (...args) => user.run(...args, "--json", "--ttl", `${PATIENT_TTL}`);

async function resultOf(...args) {
  const { code, stdout, stderr } = await run(...args);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const failure = (reason) => ({ code: 1, stdout: "", stderr: expect.stringMatching(reason) });

test("a closed resource is created, deployed to, joined with a permit, resolved and left", async () => {
  const { resourceId } = await resultOf("resource", "create", "greeters", "--closed");
  const deployed = await resultOf("deploy", packageFile("examples/greeter/Config.toml"), "--register", "greeters");
  expect(deployed.resourceId).toBe(resourceId);

  const join = ["resource", "register", resourceId, "guest's", "--service", "other", ...asGuest];
  expect(await run(...join)).toEqual(failure(/^error: could not register: .* no valid permit from its owner\n$/));
  const { permit } = await resultOf("resource", "permit", "greeters", guest.peerId);
  await resultOf(...join, "--permit", permit);
  expect(await resultOf("resource", "resolve", "greeters")).toContainEqual(
    expect.objectContaining({ peerId: node.peerId, serviceId: deployed.serviceId }),
  );

  await resultOf("resource", "unregister", "greeters");
  expect(await resultOf("resource", "resolve", resourceId)).toMatchObject([
    { value: "guest's", issuedBy: guest.peerId },
  ]);
});

test("resolving a label that nobody created says what to do", async () => {
  expect(await run("resource", "resolve", "nothing")).toEqual(failure(/does not exist; create it with/));
});

test("trust is rooted, given, revoked and given again", async () => {
  expect(await run("trust", "add", guest.peerId)).toEqual(failure(/no weight .* "skerry trust root"/));
  expect(await run("trust", "root", ...asGuest)).toEqual(failure(/only by trust graph service owner/));
  expect((await resultOf("trust", "root", "--max-chain-length", "3")).weight).toBe(8);
  expect(await resultOf("trust", "add", guest.peerId)).toEqual({ peerId: guest.peerId, weight: 4 });
  expect((await resultOf("trust", "revoke", guest.peerId)).weight).toBe(0);
  await resultOf("trust", "add", guest.peerId);
  expect(await resultOf("trust", "weight", ...asGuest)).toEqual({ peerId: guest.peerId, weight: 4 });
});

test("a root that another key set can give trust at once", async () => {
  const root = newKey();
  await resultOf("trust", "root", root.peerId);
  const given = await resultOf("trust", "add", node.peerId, "--seed", base58btc.baseEncode(root.keyPair.source));
  expect(given.weight).toBe(8);
});
