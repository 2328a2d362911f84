import { encode } from "@msgpack/msgpack";
import { describe, expect, test } from "vitest";
import { inEnvelope } from "./forge/archive.js";
import { cidOf, Forgery, tagged } from "./forge/forgery.js";
import { SAMPLE_DATA, SAMPLE_SCRIPT } from "./forge/sample.js";
import { Both } from "./network/both.js";
import { invoke } from "./network/invoke.js";
import { A, B, testPeer } from "./network/peers.js";

const [peerA, peerB] = [testPeer(0), testPeer(1)];
const first = (store: object) => Object.keys(store)[0];

function edited(edit: (forgery: Forgery) => unknown): Uint8Array {
  const forgery = new Forgery(SAMPLE_DATA);
  edit(forgery);
  return forgery.bytes();
}

/** `root` is where the root record starts. */
function patched(patch: (archive: Buffer, root: number) => unknown): Uint8Array {
  const archive = new Forgery(SAMPLE_DATA).archive();
  patch(archive, archive.length - 60);
  return inEnvelope(archive);
}

const target = (archive: Buffer, field: number) => field + archive.readInt32BE(field);
const aim = (archive: Buffer, field: number, at: number) => archive.writeInt32BE(at - field, field);
const archive = new Forgery(SAMPLE_DATA).archive();
const stateOf = ({ data }: Forgery, kind: string) => data.trace.find((state) => state[kind])[kind];

const FAULTS: [fault: string, code: number, data: Uint8Array][] = [
  ["no MessagePack", 3, Uint8Array.of(0xc1)],
  ["its end cut off", 3, SAMPLE_DATA.subarray(0, -1)],
  ["a map of four billion pairs", 3, Uint8Array.of(0xdf, 0xff, 0xff, 0xff, 0xff)],
  ["a version that is not one", 3, inEnvelope(archive, { interpreter_version: "0.62" })],
  ["no archive", 4, encode({ version: "0.17.2", interpreter_version: "0.62.0" })],
  ["a number for an archive", 4, inEnvelope(archive, { inner_data: 1 })],
  ["only versions, in an array", 4, encode(["0.17.2", "0.62.0"])],
  ["an old version", 6, inEnvelope(archive, { interpreter_version: "0.61.0-rc.1" })],
  ["an empty archive", 2, inEnvelope(new Uint8Array())],
  ["a truncated archive", 2, inEnvelope(archive.subarray(0, -4))],
  ["an archive without its start", 2, inEnvelope(archive.subarray(64))],
  ["a trace that lies about its length", 2, patched((bytes, root) => bytes.writeUInt32BE(0xffffffff, root + 4))],
  ["a pointer to itself", 2, patched((bytes, root) => aim(bytes, root, root))],
  ["a pointer beyond the end", 2, patched((bytes, root) => aim(bytes, root, 2 ** 30))],
  ["a misaligned pointer", 2, patched((bytes, root) => aim(bytes, root, target(bytes, root) - 1))],
  ["two stores that overlap", 2, patched((bytes, root) => aim(bytes, root + 20, target(bytes, root + 12)))],
  [
    "an item that is its own entry",
    2,
    patched((bytes, root) => aim(bytes, target(bytes, root + 12) + 8, target(bytes, root + 12))),
  ],
  ["an unknown kind of state", 2, patched((bytes, root) => bytes.writeUInt8(5, target(bytes, root)))],
  ["a text that is not UTF-8", 2, patched((bytes) => bytes.writeUInt8(0xff, bytes.indexOf('"literal"')))],
  [
    "a changed value",
    8,
    edited(({ stores }) => Object.assign(stores.value_store, { [cidOf('"literal"')]: '"forged!"' })),
  ],
  [
    "a changed tetraplet",
    8,
    edited(({ stores }) => Object.assign(Object.values(stores.tetraplet_store)[0], { lens: "." })),
  ],
  [
    "a changed argument hash",
    8,
    edited(({ stores }) => Object.assign(Object.values(stores.service_result_store)[0], { argument_hash: "x" })),
  ],
  [
    "a reordered canon",
    8,
    edited(({ stores }) => Object.values(stores.canon_result_store).map(({ values }) => values.reverse())),
  ],
  ...["value_store", "tetraplet_store", "canon_element_store", "canon_result_store", "service_result_store"].map(
    (name): [string, number, Uint8Array] => [
      `an item missing from ${name}`,
      8,
      edited(({ stores }) => delete stores[name][first(stores[name])]),
    ],
  ),
  ["no signature", 9, edited(({ data }) => Object.assign(data, { signatures: {} }))],
  ["a signature by another key", 9, edited((forgery) => forgery.sign(peerB, [], { signer: peerA }))],
  ["a signature for another particle", 9, edited((forgery) => forgery.sign(peerB, [], { particleId: "other" }))],
  ["a short signature", 9, edited(({ data }) => Object.assign(data.signatures, { [tagged(peerA.publicKey)]: "11" }))],
  [
    "a key of another kind",
    9,
    edited(({ data }) => Object.assign(data.signatures, { [tagged(peerB.publicKey, 1)]: "11" })),
  ],
  ["a signed result taken out", 9, edited(({ data }) => data.trace.shift())],
  ["a signed result repeated", 9, edited(({ data }) => data.trace.push(data.trace[0]))],
  [
    "an unsigned result added",
    9,
    edited((forgery) => forgery.data.trace.push({ call: { failed: forgery.addResult(A, "1") } })),
  ],
  ["a par larger than the trace", 20000, edited((forgery) => stateOf(forgery, "par").fill(0xffffffff))],
  [
    "lore for a state that is no value",
    20000,
    edited((forgery) => Object.assign(stateOf(forgery, "fold").lore[0], { pos: 0 })),
  ],
  ["lore with one range", 20000, edited((forgery) => stateOf(forgery, "fold").lore[0].desc.pop())],
  ["states of the wrong kind", 20000, edited(({ data }) => data.trace.unshift({ ap: { gens: [0] } }))],
];

describe.each([
  ["has not seen the particle", false],
  ["has just verified the honest data", true],
])("a peer that %s", (_, isWarm) => {
  const peer = new Both(1);

  test.each(FAULTS)("refuses data with %s: code %i, and its own data unchanged", (_, code, data) => {
    const honest = isWarm ? { script: SAMPLE_SCRIPT, data: SAMPLE_DATA } : { script: "(null)" };
    const previous = invoke(isWarm ? peer.ours : peer.reference, honest).data;
    const outcome = peer.invoke({ script: SAMPLE_SCRIPT, previous, data });
    expect(outcome).toMatchObject({ code, data: previous, requests: [], nextPeers: [] });
    expect(peer.invoke({ script: SAMPLE_SCRIPT, previous, data: SAMPLE_DATA }).code).toBe(0);
  });
});

const peer = new Both(1);

test.each([
  [
    "a later version and unknown keys",
    inEnvelope(archive, { interpreter_version: "1.0.0-beta.1+x", more: [{ a: 1.5 }] }),
  ],
  ["its archive as an array of numbers", inEnvelope(archive, { inner_data: [...archive] })],
])("data with %s is accepted", (_, data) => {
  expect(peer.invoke({ script: SAMPLE_SCRIPT, data })).toMatchObject({ code: 0, requests: [{ function: "list" }] });
});

const script = `(seq (call "${A}" ("s" "f") [] x) (call "${B}" ("s" "f") [x]))`;

/** Honestly hashed and signed by A. */
function withResult(
  text: string,
  state = (cid: string): object => ({ executed: { scalar: cid } }),
  args = "[]",
): Uint8Array {
  const forgery = new Forgery();
  const cid = forgery.addResult(A, text, cidOf(args));
  forgery.data.trace.push({ call: state(cid) });
  return forgery.sign(peerA, [cid]).bytes();
}

test.each([
  ["a value that is not JSON", 8, withResult("{")],
  ["the result of other arguments", 20017, withResult("1", undefined, "[1]")],
  [
    "a stream's result for a scalar",
    20006,
    withResult("1", (cid) => ({ executed: { stream: { cid, generation: 0 } } })),
  ],
  ["a failure without a code", 20012, withResult('{"message":""}', (cid) => ({ failed: cid }))],
])("signed data with %s gives code %i", (_, code, data) => {
  expect(peer.invoke({ script, data })).toMatchObject({ code, data: new Uint8Array() });
});

test("a value that is not canonical is passed on in canonical form", () => {
  const { requests } = peer.invoke({ script, data: withResult('{ "b": 1e0, "a": 2 }') });
  expect(requests[0].arguments).toEqual(['{"a":2,"b":1.0}']);
});

test("a peer that signs two different results is found out", () => {
  const previous = peer.invoke({ script, data: withResult("1") }).data;
  expect(peer.invoke({ script, previous, data: withResult("2") })).toMatchObject({ code: 9, data: previous });
});

test("data that was verified for one particle is refused in another", () => {
  expect(peer.invoke({ script, data: withResult("1") }).code).toBe(0);
  expect(peer.invoke({ script, data: withResult("1"), particleId: "other" }).code).toBe(9);
});

test("a result that was replayed for its own arguments is refused for others", () => {
  const previous = peer.invoke({ script, data: withResult("1") }).data;
  expect(peer.invoke({ script: script.replace("[]", "[1]"), previous }).code).toBe(20017);
});

test("previous data is trusted, but does not vouch for the same forgery when that arrives", () => {
  const forged = edited(({ stores }) => Object.assign(stores.value_store, { [cidOf("1")]: "2" }));
  const { code, data: previous } = peer.invoke({ script: SAMPLE_SCRIPT, previous: forged });
  expect(code).toBe(0);
  expect(peer.invoke({ script: SAMPLE_SCRIPT, previous, data: forged }).code).toBe(8);
});

test("a generation of four billion takes no room", () => {
  const forgery = new Forgery();
  forgery.data.trace.push({ ap: { gens: [0xffffffff] } });
  const { data } = invoke(peer.ours, { script: "(ap 1 $s)", data: forgery.bytes() });
  expect(new Forgery(data).data.trace).toEqual([{ ap: { gens: [0] } }]);
});

test.each([
  ["a pair without a key", "#%m", ['{"value":1}'], 20014],
  ["nothing for a scalar", "x", [], 20016],
])("a canon of a map with %s is refused", (_, output, elements, code) => {
  const forgery = new Forgery();
  const cid = forgery.addCanon(A, elements);
  forgery.data.trace.push({ canon: { executed: cid } });
  const data = forgery.sign(peerA, [cid]).bytes();
  expect(peer.invoke({ script: `(canon "${A}" %m ${output})`, data }).code).toBe(code);
});
