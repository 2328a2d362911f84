import { z } from "zod";
import { publicKeyOf } from "../../particle/identity.js";

const HOUR = 3600;
const DAY = 24 * HOUR;
const MAX_LIFETIME_SEC = 3650 * DAY;
/** A timer cannot wait much longer than 24 days. */
const MAX_INTERVAL_SEC = 10 * DAY;
const MAX_CHAIN_LENGTH = 16;
/** A whole resource or topic travels in one particle. */
const MAX_PLACES = 256;

const setting = (fallback: number, max: number, description: string) =>
  z.int().min(1).max(max).default(fallback).describe(description);
const lifetime = (fallback: number, description: string) => setting(fallback, MAX_LIFETIME_SEC, description);
const interval = (description: string) => setting(HOUR, MAX_INTERVAL_SEC, description);
const quota = (fallback: number, description: string) => setting(fallback, 2 ** 31, description);

const root = z.strictObject({
  peerId: z.string().refine(publicKeyOf, "Expected an Ed25519 peer id, which starts with 12D3KooW"),
  maxChainLength: z.int().min(0).max(MAX_CHAIN_LENGTH).default(4),
});

export const systemOptions = z.object({
  registry: z
    .strictObject({
      recordLifetimeSec: lifetime(DAY, "How long a record lives unless renewed, and a resource past its last use."),
      renewalWindowSec: lifetime(10 * DAY, "How long the node may be away and still renew its own records."),
      renewIntervalSec: interval("How often the node renews those of its records that are past half their life."),
      replicateIntervalSec: interval("How often resources are sent to their neighbourhoods."),
      collectIntervalSec: interval("How often what has expired is deleted."),
      maxRecords: setting(32, MAX_PLACES, "Records in one resource. The node's own have as many places again."),
      maxOwnRecords: quota(1000, "Records that name this node, past which only trusted peers may add more."),
      maxResources: quota(100_000, "Resources, past which only trusted peers may add more."),
      maxResourcesPerOwner: quota(1000, "Resources of one owner."),
    })
    .prefault({}),
  trustGraph: z
    .strictObject({
      roots: z
        .array(root)
        .default([])
        .describe('The peers that all trust starts from, such as [{ peer_id = "12D3KooW…", max_chain_length = 4 }].'),
      maxClaims: quota(20_000, "Trusts and revocations, past which only roots may add more."),
      maxClaimsPerIssuer: quota(1000, "Trusts and revocations by one peer."),
    })
    .prefault({}),
  pubsub: z
    .strictObject({
      lifetimeSec: lifetime(DAY, "How long a client's subscription lives."),
      nodeLifetimeSec: lifetime(10 * DAY, "How long a node's subscription lives."),
      staleAfterSec: lifetime(HOUR, "How long a topic may go unused before a node outside its neighbourhood drops it."),
      replicateIntervalSec: interval("How often topics are sent to their neighbourhoods."),
      collectIntervalSec: interval("How often what has expired is deleted."),
      maxSubscribers: setting(20, MAX_PLACES, "Subscribers of one topic. The node's own have as many places again."),
      maxTopics: quota(100_000, "Topics, past which only trusted peers may add more."),
      maxTopicsPerOwner: quota(1000, "Topics of one owner."),
    })
    .prefault({}),
});

export type SystemOptions = z.output<typeof systemOptions>;
