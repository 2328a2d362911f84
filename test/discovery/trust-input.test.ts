import { createHash } from "node:crypto";
import { base58btc } from "multiformats/bases/base58";
import { expect, test } from "vitest";
import { forTest, OK, refusal } from "./expectations.js";
import { rawCertificate, root, TrustGraph } from "./graph-replica.js";
import { DAY, peer } from "./replica.js";

const [ann, bob] = [peer("ann"), peer("bob")];
const start = () => forTest(TrustGraph.withRoot());

test("trusts and revocations are signed in the layout of Fluence's certificates", async () => {
  const graph = await start();
  const sha256 = (...bytes) => new Uint8Array(createHash("sha256").update(Uint8Array.from(bytes)).digest());
  const u64 = (low) => [low, 0, 0, 0, 0, 0, 0, 0];
  expect((await graph.ask("get_trust_bytes", ann.id, 9, 5)).result).toEqual(
    sha256(0, ...ann.publicKey, ...u64(9), ...u64(5)),
  );
  expect((await graph.ask("get_revocation_bytes", ann.id, 5)).result).toEqual(
    sha256(33, 0, ...ann.publicKey, ...u64(5)),
  );
});

test.each([
  ["insert_cert", (certificate) => certificate],
  ["insert_cert_raw", rawCertificate],
])("%s imports a certificate whole or not at all", async (fn, formOf) => {
  const graph = await start();
  graph.now += 1;
  const certificate = await graph.makeCertificate([root, ann, bob]);
  const forged = { chain: [...certificate.chain.slice(0, 2), await graph.makeTrust(bob, bob)] };
  expect(await graph.ask(fn, formOf(forged), graph.time)).toEqual(refusal("Failed to verify signature"));
  expect(await graph.ask(fn, formOf({ chain: [] }), graph.time)).toEqual(refusal("Chain is empty"));
  expect(await graph.ask(fn, formOf(await graph.makeCertificate([ann, bob])), graph.time)).toEqual(OK);
  expect(await graph.weigh(ann, bob)).toEqual([0, 0]);
  expect(await graph.ask(fn, formOf(certificate), graph.time)).toEqual(OK);
  expect((await graph.ask("get_all_certs", bob.id, graph.time)).certificates).toEqual([certificate]);
});

test("T2: no function takes the caller's word for the time, nor a trust from the future", async () => {
  const graph = await start();
  await graph.trust(root, ann);
  const late = graph.now + 1000 * DAY;
  const certificate = await graph.makeCertificate([root, bob], { issued: late, expires: late + 1 });
  const calls = [
    ["insert_cert", certificate],
    ["insert_cert_raw", rawCertificate(certificate)],
    ["add_trust", certificate.chain[1], root.id],
    ["verify_trust", certificate.chain[1], root.id],
    ["revoke", await graph.makeRevocation(root, ann, late)],
  ];
  const queries = [
    ["get_weight", ann.id],
    ["get_weight_from", ann.id, root.id],
    ["get_all_certs", ann.id],
    ["get_all_certs_from", ann.id, root.id],
    ["get_host_certs"],
    ["get_host_certs_from", root.id],
  ];
  for (const call of [...calls, ...queries]) {
    expect(await graph.ask(...call, late)).toEqual(
      refusal("you should use host peer.timestamp_sec to pass timestamp:"),
    );
  }
  for (const call of calls) {
    expect(await graph.ask(...call, graph.time)).toEqual(refusal("can't be issued later than the current timestamp"));
  }
  expect(await graph.weigh(ann, bob)).toEqual([8, 0]);
});

test("what is forged, expired or names no key is refused with the reason", async () => {
  const graph = await start();
  await graph.trust(root, ann);
  const impostor = { ...bob, id: root.id };
  const trust = await graph.makeTrust(root, bob);
  expect(await graph.ask("verify_trust", trust, root.id, graph.time)).toEqual(OK);
  for (const change of [
    { signature: "not base58!" },
    { signature: "1".repeat(100_000) },
    { sig_type: "rsa" },
    { expires_at: 2 ** 40 },
  ]) {
    expect(await graph.ask("add_trust", { ...trust, ...change }, root.id, graph.time)).toEqual(
      refusal("Failed to verify"),
    );
  }
  expect(await graph.trust(impostor, bob)).toEqual(refusal("Failed to verify signature"));
  expect(await graph.revoke(impostor, ann)).toEqual(refusal("Error on revoking a trust: Signature is incorrect:"));
  expect(await graph.trust(root, bob, { expires: graph.now - 1 })).toEqual(
    refusal(`Trust verification error: Trust is expired at: '${graph.now - 1}s', current time: '${graph.now}s'`),
  );
  for (const id of ["", "' OR 1 --", "1".repeat(52), ann.id.slice(1)]) {
    expect(await graph.ask("get_weight", id, graph.time)).toEqual(
      refusal("public key extraction from peer id failed:"),
    );
  }
  expect(await graph.weigh(ann, bob)).toEqual([8, 0]);
});

test("T6: a trust names its signer's kind of key, whatever the subject's", async () => {
  const graph = await start();
  const secp256k1 = { id: base58btc.baseEncode(Uint8Array.of(0, 37, 8, 2, 18, 33, 2, ...ann.publicKey)) };
  expect((await graph.makeTrust(root, secp256k1)).sig_type).toBe("ed25519");
  await graph.trust(root, secp256k1);
  expect(await graph.weigh(secp256k1)).toEqual([8]);
});

test("T6: a trust may last until the end of time", async () => {
  const graph = await start();
  for (const [subject, expires] of [
    [ann, 2n ** 63n],
    [bob, 2n ** 64n - 1n],
  ]) {
    await graph.ask(
      "insert_cert_raw",
      rawCertificate(await graph.makeCertificate([root, subject], { expires })),
      graph.time,
    );
    const { certificates } = await graph.ask("get_all_certs", subject.id, graph.time);
    expect(certificates[0].chain[1].expires_at).toBe(expires);
  }
});

test("T6: a malformed raw certificate is refused with the reason", async () => {
  const graph = await start();
  const lines = rawCertificate(await graph.makeCertificate([root, ann])).split("\n");
  const damaged = [
    ...["", "11", lines.slice(0, 5).join("\n"), "\n".repeat(20_000)],
    ...[2, 3, 4, 5].flatMap((at) => ["", "-1", "0x", "9".repeat(21)].map((text) => lines.with(at, text).join("\n"))),
  ];
  for (const text of damaged) {
    expect(await graph.ask("insert_cert_raw", text, graph.time)).toEqual(
      refusal("Incorrect format of the certificate:"),
    );
  }
});
