// The work of `skerry trust`. It changes the graph of the node that the client is connected to.
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "../../client/index.js";
import { precompiled } from "../../node/system/precompiled.js";
import { DiscoveryError } from "./action.js";

const DAY_SEC = 86_400;

interface Flags {
  readonly days: number;
  readonly maxChainLength: number;
}

export async function root(client: Client, flags: Flags, peer = client.getPeerId()) {
  await change(client, "set the root", "setRoot", peer, flags.maxChainLength);
  if (peer === client.getPeerId()) await addTrust(client, peer, flags.days);
  return weight(client, flags, peer);
}

export async function add(client: Client, flags: Flags, peer: string) {
  await addTrust(client, peer, flags.days);
  const result = await weight(client, flags, peer);
  if (result.weight > 0) return result;

  // A root must trust itself before its trust counts, and a trust lifts only a revocation of an earlier second.
  if (await isRoot(client)) await addTrust(client, client.getPeerId(), flags.days);
  await sleep(1000);
  await addTrust(client, peer, flags.days);
  return weight(client, flags, peer);
}

export async function revoke(client: Client, flags: unknown, peer: string) {
  await change(client, "revoke", "revokeTrust", peer);
  return weight(client, flags, peer);
}

export async function weight(client: Client, _flags: unknown, peer = client.getPeerId()) {
  const { success, error, weight } = await ask<{ success: boolean; error: string; weight: number }>(
    client,
    "getWeight",
    peer,
  );
  if (!success) throw new DiscoveryError(`could not read the weight: ${error}`);
  return { peerId: peer, weight };
}

/** Of a client that has weight: only a root has it without a certificate. */
async function isRoot(client: Client): Promise<boolean> {
  const { certificates } = await ask<{ certificates: unknown[] }>(client, "getCertificates", client.getPeerId());
  return certificates.length === 0;
}

function addTrust(client: Client, peer: string, days: number): Promise<void> {
  return change(client, "add the trust", "addTrust", peer, Math.floor(Date.now() / 1000) + days * DAY_SEC);
}

async function change(client: Client, purpose: string, name: string, ...args: unknown[]): Promise<void> {
  const error = await ask<string | null>(client, name, ...args);
  if (error === null) return;
  const hint = error.includes("no weight") ? '; a management key starts a graph with "skerry trust root"' : "";
  throw new DiscoveryError(`could not ${purpose}: ${error}${hint}`);
}

async function ask<Result>(client: Client, name: string, ...args: unknown[]): Promise<Result> {
  const call = await precompiled(client, "trust-graph");
  return call(name, client.getRelayPeerId(), ...args);
}
