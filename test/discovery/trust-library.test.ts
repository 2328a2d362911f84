import * as trust from "skerry/trust-graph";
import { expect, test } from "vitest";
import { newKey } from "../support/peers.js";
import { Network } from "./network.js";

const FAR_FUTURE = 2 ** 40;

const rootKey = newKey();
const network = await Network.of(2, { trustGraph: { roots: [{ peerId: rootKey.peerId, maxChainLength: 3 }] } });
const [near, far] = network.nodes.map(({ peerId }) => peerId);
const [root, manager, ann] = [
  await network.connect(undefined, rootKey),
  await network.connect(undefined, network.manager),
  await network.connect(),
];
const weightOn = async (node, peerId) => (await trust.getWeight(ann, node, peerId)).weight;

test("trust from a configured root is issued, carried to another node as a certificate, and revoked", async () => {
  const { peerId: bob } = newKey();
  for (const [issuer, subject] of [
    [root, rootKey.peerId],
    [root, ann.getPeerId()],
    [ann, bob],
  ]) {
    expect(await trust.addTrust(issuer, near, subject, FAR_FUTURE)).toBeNull();
  }
  expect([await weightOn(near, bob), await weightOn(far, bob)]).toEqual([2, 0]);
  expect((await trust.getWeightFrom(ann, near, bob, ann.getPeerId())).weight).toBe(2);

  const { certificates } = await trust.getCertificates(ann, near, bob);
  expect(await trust.importCertificate(ann, far, certificates[0])).toBeNull();
  expect((await trust.getCertificatesFrom(ann, far, bob, ann.getPeerId())).certificates).toEqual(certificates);

  expect(await trust.revokeTrust(root, near, bob)).toBeNull();
  expect([await weightOn(near, bob), await weightOn(far, bob)]).toEqual([0, 2]);
  const { revocations } = await trust.getRevocations(ann, near, bob);
  expect(await trust.importRevocation(ann, far, revocations[0])).toBeNull();
  expect(await weightOn(far, bob)).toBe(0);
});

test("only a management key sets and removes a root", async () => {
  const { peerId } = newKey();
  expect(await trust.setRoot(ann, far, peerId, 1)).toBe("Root could add only by trust graph service owner");
  expect(await trust.setRoot(manager, far, peerId, 1)).toBeNull();
  expect(await weightOn(far, peerId)).toBe(2);
  expect(await trust.removeRoot(manager, far, peerId)).toBeNull();
  expect(await weightOn(far, peerId)).toBe(0);
});

test("a trust that counts for nothing, or names no peer, is an error", async () => {
  expect(await trust.addTrust(manager, near, ann.getPeerId(), FAR_FUTURE)).toContain("has no weight");
  expect(await trust.addTrust(root, near, "nobody", FAR_FUTURE)).toContain("public key extraction from peer id failed");
  expect(await trust.addTrust(root, near, ann.getPeerId(), 1)).toContain("Trust is expired");
});
