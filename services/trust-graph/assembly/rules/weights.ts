// A root with chains of n steps weighs 2^n, and each step down a chain halves that.
import { Graph } from "../model";
import { Chain, ChainSearch } from "./chain-search";

const MAX_CERTIFICATES = 32;
/** A chain that must pass a given peer may need a detour, so a few that look no better are followed as well. */
const DETOURS = 8;

/** By the best chain; if `via` is not empty, the best on which that peer stands. */
export function weight_of(graph: Graph, peer: string, via: string): u32 {
  const chains = new ChainSearch(graph, via, via.length ? DETOURS : 1).chainsTo(peer);
  return chains.length ? 1 << chains[0].stepsLeft : 0;
}

/** The peers of each certificate, from its root down to `peer`, the heaviest first. */
export function chains_to(graph: Graph, peer: string, via: string): string[][] {
  return new ChainSearch(graph, via, MAX_CERTIFICATES)
    .chainsTo(peer)
    .filter((chain: Chain) => chain.above !== null)
    .slice(0, MAX_CERTIFICATES)
    .map<string[]>((chain: Chain) => chain.peerIds());
}
