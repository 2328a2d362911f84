import { randomBytes } from "node:crypto";
import { inspect } from "node:util";
import { createClient } from "../../host/client/index.js";
import { createNode } from "../../host/index.js";
import { startDevnet } from "../../host/node/devnet.js";
import { identityOf } from "../../host/particle/node-identity.js";
import { atEnd, scratchDir } from "./scratch.js";

/** Long enough for a loaded machine. No test that passes waits for it. */
export const PATIENT_TTL = 40_000;

export function newKey() {
  const source = new Uint8Array(randomBytes(32));
  return { keyPair: { type: "Ed25519", source }, peerId: identityOf(source).peerId };
}

/** A node on free loopback ports, which stops when the test file ends. */
export async function startNode(options = {}) {
  const node = await createNode({ dataDir: scratchDir(), tcpPort: 0, wsPort: 0, logLevel: "silent", ...options });
  atEnd(() => node.stop());
  return node;
}

export async function startClient(node, options = {}) {
  const client = await createClient(node.addresses.ws, { defaultTtlMs: PATIENT_TTL, ...options });
  atEnd(() => client.disconnect());
  return client;
}

/** The first node, then the others that have joined it. */
export async function startNetwork(size, options = {}) {
  const { nodes, stop } = await startDevnet(size, scratchDir(), { logLevel: "silent", ...options });
  atEnd(stop);
  return nodes;
}

/** The error that a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    (value) => Promise.reject(new Error(`expected a failure, but got ${inspect(value)}`)),
    (error) => error,
  );
}
