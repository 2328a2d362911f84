import { createPublicKey, verify } from "node:crypto";
import { describe, expect, test } from "vitest";
import {
  allowExactJsonPath,
  allowOnlyParticleOriginatedAt,
  allowServiceFn,
  allowTetraplet,
  and,
  fromBase58Sk,
  fromBase64Sk,
  KeyPair,
  or,
  registerSig,
  Sig,
} from "../../host/client/index.js";
import { publicKeyOf } from "../../host/particle/identity.js";
import { importAqua } from "../aqua/project.js";
import { startClient, startNode } from "../support/peers.js";
import { addressOf } from "./peers.js";

const aqua = await importAqua(`
import Sig, SignResult from "@fluencelabs/aqua-lib/builtin.aqua"

data Wrapped:
  bytes: []u8
service Source:
  get_key_bytes() -> []u8
  get_wrapped() -> Wrapped

func signFrom(peer: string, relay: string, sig: string, source: string) -> SignResult:
  Sig sig
  Source source
  on peer via relay:
    result <- Sig.sign(Source.get_key_bytes())
  <- result
func signField() -> SignResult:
  Source "registry"
  wrapped <- Source.get_wrapped()
  <- Sig.sign(wrapped.bytes)
func signMixed() -> SignResult:
  Source "registry"
  bytes <- Source.get_key_bytes()
  <- Sig.sign([bytes[0], 99])
`);

const BYTES = [1, 2, 3];
const REFUSED = { success: false, error: "Security guard validation failed", signature: null };
const node = await startNode();

async function startSigner() {
  const client = await startClient(node);
  for (const id of ["registry", "trust-graph", "other"]) {
    aqua.registerSource(client, id, { get_key_bytes: () => BYTES, get_wrapped: () => ({ bytes: BYTES }) });
  }
  const sign = (source, { sig = "sig", caller = client } = {}) =>
    aqua.signFrom(caller, ...addressOf(client), sig, source);
  return { client, sign };
}

function isSignedBy(peerId, { signature }) {
  const key = { kty: "OKP", crv: "Ed25519", x: Buffer.from(publicKeyOf(peerId)).toString("base64url") };
  return verify(null, Buffer.from(BYTES), createPublicKey({ key, format: "jwk" }), Buffer.from(signature));
}

describe("the default sig", async () => {
  const { client, sign } = await startSigner();
  const peerId = client.getPeerId();

  test("signs the registry's and the trust graph's bytes, also under the peer's own id", async () => {
    expect(isSignedBy(peerId, await sign("registry"))).toBe(true);
    expect(isSignedBy(peerId, await sign("trust-graph", { sig: peerId }))).toBe(true);
  });

  test("refuses bytes of another service or function", async () => {
    expect([await sign("other"), await aqua.signField(client)]).toEqual([REFUSED, REFUSED]);
  });

  test("refuses bytes of which only the first is the registry's", async () => {
    expect(await aqua.signMixed(client)).toEqual(REFUSED);
  });

  test("refuses another peer's particle", async () => {
    expect(await sign("registry", { caller: await startClient(node) })).toEqual(REFUSED);
  });

  test("verifies its own signatures only, and names its key", async () => {
    const { signature } = await sign("registry");
    const call = (fn, ...args) => client.call("sig", fn, args, { peer: peerId });
    const verdicts = [call("verify", signature, BYTES), call("verify", signature, [1]), call("verify", [1], BYTES)];
    expect(await Promise.all(verdicts)).toEqual([true, false, false]);
    expect([await call("get_peer_id"), await call("get_pub_key")]).toEqual([peerId, peerId]);
    await expect(call("verify", signature, [257, 2, 3])).rejects.toThrow("data[0] must be from 0 to 255");
  });
});

test("a further key is as closed as the default until it gets a guard", async () => {
  const { client, sign } = await startSigner();
  const keyPair = await KeyPair.randomEd25519();
  const sig = new Sig(keyPair);
  registerSig(client, "second", sig);
  const friend = await startClient(node);
  expect(isSignedBy(keyPair.getPeerId(), await sign("registry", { sig: "second" }))).toBe(true);
  expect(await sign("registry", { sig: "second", caller: friend })).toEqual(REFUSED);

  sig.securityGuard = and(allowOnlyParticleOriginatedAt(friend.getPeerId()), allowServiceFn("other", "get_key_bytes"));
  expect(isSignedBy(keyPair.getPeerId(), await sign("other", { sig: "second", caller: friend }))).toBe(true);
  expect(await sign("other", { sig: "second" })).toEqual(REFUSED);
  expect(await sign("registry", { sig: "second", caller: friend })).toEqual(REFUSED);
});

test("the guard of the default sig can be replaced", async () => {
  const { client, sign } = await startSigner();
  const { sig } = client.getServices();
  sig.securityGuard = or(
    allowExactJsonPath(".$.bytes"),
    allowTetraplet((from) => from.service_id === "other"),
  );
  const results = [await aqua.signField(client), await sign("other"), await sign("registry")];
  expect(results.map(({ success }) => success)).toEqual([true, true, false]);
});

test("an async guard lets nothing pass by mistake", async () => {
  const { client, sign } = await startSigner();
  client.getServices().sig.securityGuard = async () => false;
  expect(await sign("registry")).toEqual(REFUSED);
});

test("a key pair comes back from its secret, as bytes, base64 or base58", async () => {
  const first = await KeyPair.randomEd25519();
  const secret = first.toEd25519PrivateKey();
  const copies = [await KeyPair.fromEd25519SK(secret), await fromBase64Sk(Buffer.from(secret).toString("base64"))];
  expect(copies.map((copy) => copy.getPeerId())).toEqual([first.getPeerId(), first.getPeerId()]);
  expect((await fromBase58Sk("1".repeat(32))).toEd25519PrivateKey()).toEqual(new Uint8Array(32));
  await expect(KeyPair.fromEd25519SK(new Uint8Array(64))).rejects.toThrow("32 bytes, not 64 bytes");
});
