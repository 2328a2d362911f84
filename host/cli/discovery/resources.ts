// The work of `skerry resource`, and of `skerry deploy --register`.
import { base58btc } from "multiformats/bases/base58";
import type { Client } from "../../client/index.js";
import { precompiled } from "../../node/system/precompiled.js";
import { DiscoveryError } from "./action.js";

const RESOURCE_ID_BYTES = 32;
const PERMIT_BYTES = 64;

interface Flags {
  readonly owner?: string;
  readonly closed?: boolean;
  readonly challenge?: string;
  readonly service?: string;
  readonly provider?: string;
  readonly permit?: string;
  readonly ack?: number;
}

interface RegistryRecord {
  readonly metadata: { peer_id: string; issued_by: string; value: string; relay_id: string[]; service_id: string[] };
  readonly timestamp_created: number;
}

export async function create(client: Client, { closed, challenge }: Flags, label: string) {
  const [name, ...args] =
    closed || challenge !== undefined
      ? ["createClosedResource", label, [...Buffer.from(challenge ?? "")]]
      : ["createResource", label];
  return { resourceId: await demand<string>(client, "create the resource", name as string, ...args) };
}

export async function permit(client: Client, flags: Flags, resource: string, holder: string) {
  const resourceId = await idOf(client, flags, resource);
  const signature = await demand<number[]>(client, "issue the permit", "issuePermit", resourceId, holder);
  return { resourceId, holder, permit: base58btc.baseEncode(Uint8Array.from(signature)) };
}

export async function register(client: Client, flags: Flags, resource: string, value: string) {
  const { provider = client.getRelayPeerId(), service = null } = flags;
  const solution = flags.permit === undefined ? [] : decode(flags.permit, PERMIT_BYTES);
  if (!solution)
    throw new DiscoveryError('--permit is not a permit; the owner makes one with "skerry resource permit"');
  const resourceId = await idOf(client, flags, resource);
  await demand(client, "register", "registerServiceWithPermit", resourceId, value, provider, service, [...solution]);
  return { resourceId, peerId: provider };
}

export async function unregister(client: Client, flags: Flags, resource: string) {
  const { provider = client.getRelayPeerId() } = flags;
  const resourceId = await idOf(client, flags, resource);
  await demand(client, "unregister", "unregisterService", resourceId, provider);
  return { resourceId, peerId: provider };
}

export async function resolve(client: Client, flags: Flags, resource: string) {
  const resourceId = await idOf(client, flags, resource);
  const records = await demand<RegistryRecord[]>(client, "resolve", "resolveResource", resourceId, flags.ack ?? 1);
  return records.map(({ metadata, timestamp_created }) => ({
    peerId: metadata.peer_id,
    serviceId: metadata.service_id[0] ?? null,
    relayId: metadata.relay_id[0] ?? null,
    value: metadata.value,
    issuedBy: metadata.issued_by,
    renewedAt: new Date(timestamp_created * 1000).toISOString(),
  }));
}

/** Registers a service on the client's relay under the client's `label`, and gives the resource's id. */
export async function registerDeployed(client: Client, label: string, serviceId: string): Promise<string> {
  const call = await precompiled(client, "registry");
  const resourceId = await call<string>("getResourceId", label, client.getPeerId());
  // Creating it again would open a closed resource.
  const [existing] = await call<[unknown]>("getResource", resourceId);
  if (!existing) await create(client, {}, label);
  await register(client, { service: serviceId }, resourceId, label);
  return resourceId;
}

async function idOf(client: Client, { owner }: Flags, resource: string): Promise<string> {
  if (owner === undefined && decode(resource, RESOURCE_ID_BYTES)) return resource;
  const call = await precompiled(client, "registry");
  return call("getResourceId", resource, owner ?? client.getPeerId());
}

/** Calls a function of the library, which gives a result, or none and the errors of all nodes. */
async function demand<Result>(client: Client, purpose: string, name: string, ...args: unknown[]): Promise<Result> {
  const call = await precompiled(client, "registry");
  const [result, errors] = await call<[Result | null, string[]]>(name, ...args);
  if (result) return result;
  const reasons = new Set(errors.map((error) => error.replace(/ on \w+$/, "")));
  const isMissing = [...reasons].some((reason) => reason.endsWith("does not exist"));
  const hint = isMissing ? '; create it with "skerry resource create", or name its --owner' : "";
  throw new DiscoveryError(`could not ${purpose}: ${[...reasons].join("; ")}${hint}`);
}

function decode(text: string, length: number): Uint8Array | undefined {
  const bytes = /^[1-9A-HJ-NP-Za-km-z]{1,128}$/.test(text) ? base58btc.baseDecode(text) : undefined;
  return bytes?.length === length ? bytes : undefined;
}
