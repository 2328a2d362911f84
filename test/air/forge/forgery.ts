import { blake3 } from "@noble/hashes/blake3.js";
import { base58btc } from "multiformats/bases/base58";
import { CID } from "multiformats/cid";
import { create } from "multiformats/hashes/digest";
import { loadInterpreter } from "../network/interpreters.js";
import { invoke, PARTICLE_ID } from "../network/invoke.js";
import type { Peer } from "../network/peers.js";
import { inEnvelope, writeArchive } from "./archive.js";

const JSON_CODEC = 0x0200;
const BLAKE3 = 0x1e;

const reference = loadInterpreter("reference");

export function cidOf(text: string, hash: (bytes: Uint8Array) => Uint8Array = blake3, code = BLAKE3): string {
  return CID.createV1(JSON_CODEC, create(code, hash(Buffer.from(text)))).toString();
}

/** Particle data that a test can change at will, as a dishonest peer could. It is read by the published interpreter. */
export class Forgery {
  readonly data;

  /** Without bytes, it starts with nothing. */
  constructor(bytes?: Uint8Array) {
    const original = bytes ?? invoke(reference, { script: "(null)" }).data;
    this.data = JSON.parse(reference.call("to_human_readable_data", [original]) as string).data;
    if (!bytes) this.data.signatures = {};
  }

  get stores() {
    return this.data.cid_info;
  }

  addValue(text: string): string {
    return this.#add("value_store", text, text);
  }

  addTetraplet(peer_pk: string, service_id = "", function_name = ""): string {
    return this.#add("tetraplet_store", { peer_pk, service_id, function_name, lens: "" });
  }

  /** A result of `("s" "f")` on `peer`. */
  addResult(peer: string, text: string, argument_hash = cidOf("[]")): string {
    const result = { value_cid: this.addValue(text), argument_hash, tetraplet_cid: this.addTetraplet(peer, "s", "f") };
    return this.#add("service_result_store", result);
  }

  addCanon(peer: string, texts: string[], repeats = 1): string {
    const tetraplet = this.addTetraplet(peer);
    const element = (text: string) => ({ value: this.addValue(text), tetraplet, provenance: { type: "literal" } });
    const values = texts.flatMap((text) => Array(repeats).fill(this.#add("canon_element_store", element(text))));
    return this.#add("canon_result_store", { tetraplet, values });
  }

  /** Signs `cids` in the name of `peer`, with the key of `signer`. */
  sign(peer: Peer, cids: string[], { signer = peer, particleId = PARTICLE_ID } = {}): this {
    const count = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
    const texts = [...cids.toSorted(), particleId].flatMap((text) => [count(text.length), Buffer.from(text)]);
    const signature = signer.sign(Buffer.concat([count(cids.length), ...texts]));
    this.data.signatures[tagged(peer.publicKey)] = tagged(signature);
    return this;
  }

  archive(): Buffer {
    return writeArchive(this.data);
  }

  bytes(): Uint8Array {
    return inEnvelope(this.archive());
  }

  #add(store: string, item: unknown, text = JSON.stringify(item)): string {
    const cid = cidOf(text);
    this.stores[store][cid] = item;
    return cid;
  }
}

/** A key or signature, as the data shows it. */
export function tagged(bytes: Uint8Array, algorithm = 0): string {
  return base58btc.baseEncode(Uint8Array.of(algorithm, ...bytes));
}
