// Finds chains of trust, breadth first from all roots at once.
//
// A revocation bars its subject from every chain that passes its issuer, so the shortest chain to a peer is not always
// the one that leads on. Finding the best such chain is NP-hard in general ("paths avoiding forbidden pairs"). The
// search therefore keeps, at each peer, a bounded number of chains that no earlier one beats. It never finds a void
// chain, and it misses a valid one only if more than MAX_CHAINS_PER_PEER differently barred chains meet at one peer.
import { Graph } from "../model";

const MAX_CHAIN_STEPS: u32 = 16;
const MAX_CHAINS_PER_PEER = 64;

class Peer {
  readonly trusted: Peer[] = [];
  readonly revoked: Set<Peer> = new Set();
  trustsItself: bool = false;
  /** The chains that end here, the heaviest first. */
  readonly chains: Chain[] = [];

  constructor(readonly id: string) {}
}

export class Chain {
  /** Those of its peers that have revoked someone. */
  readonly revokers: Peer[];

  constructor(
    readonly last: Peer,
    readonly above: Chain | null,
    readonly stepsLeft: u32,
    readonly passesVia: bool,
  ) {
    const inherited = above ? above.revokers : ([] as Peer[]);
    this.revokers = last.revoked.size > 0 ? inherited.concat([last]) : inherited;
  }

  mayReach(peer: Peer): bool {
    for (let link: Chain | null = this; link; link = link.above) if (link.last === peer) return false;
    for (let index = 0; index < this.revokers.length; index++) if (this.revokers[index].revoked.has(peer)) return false;
    return true;
  }

  /** Whether this chain, found earlier and so no lighter, can go wherever `other` can. */
  beats(other: Chain): bool {
    if (this.passesVia !== other.passesVia) return false;
    for (let index = 0; index < this.revokers.length; index++) {
      if (!other.revokers.includes(this.revokers[index])) return false;
    }
    return true;
  }

  peerIds(): string[] {
    const ids: string[] = [];
    for (let link: Chain | null = this; link; link = link.above) ids.unshift(link.last.id);
    return ids;
  }
}

export class ChainSearch {
  private readonly peers: Map<string, Peer> = new Map();

  /** A chain is dropped once `rivals` others at its peer beat it. */
  constructor(
    private readonly graph: Graph,
    private readonly via: string,
    private readonly rivals: i32,
  ) {
    for (let index = 0; index < graph.edges.length; index++) {
      const edge = graph.edges[index];
      const issuer = this.peer(edge.issuer);
      const subject = this.peer(edge.subject);
      if (edge.revoked) issuer.revoked.add(subject);
      else if (issuer === subject) issuer.trustsItself = true;
      else issuer.trusted.push(subject);
    }
  }

  /** The heaviest first. A root alone counts as a chain. */
  chainsTo(id: string): Chain[] {
    const target = this.peer(id);
    let frontier: Chain[] = [];
    for (let stepsLeft = <i32>MAX_CHAIN_STEPS; stepsLeft >= 0; stepsLeft--) {
      const next: Chain[] = [];
      for (let index = 0; index < this.graph.roots.length; index++) {
        const root = this.graph.roots[index];
        if (min(root.max_chain_len, MAX_CHAIN_STEPS) !== stepsLeft) continue;
        this.offer(this.peer(root.peer_id), null, stepsLeft, next);
      }
      for (let index = 0; index < frontier.length; index++) {
        const chain = frontier[index];
        if (chain.last !== target && !chain.last.revoked.has(target)) this.extend(chain, next);
      }
      // The least barred go first, and so beat the others or take their places.
      frontier = next.sort((a, b) => a.revokers.length - b.revokers.length);
    }
    return target.chains.filter((chain) => chain.passesVia);
  }

  private extend(chain: Chain, next: Chain[]): void {
    if (!chain.above && !chain.last.trustsItself) return;
    const trusted = chain.last.trusted;
    for (let index = 0; index < trusted.length; index++) {
      if (chain.mayReach(trusted[index])) this.offer(trusted[index], chain, chain.stepsLeft - 1, next);
    }
  }

  private offer(peer: Peer, above: Chain | null, stepsLeft: u32, next: Chain[]): void {
    const passesVia = this.via.length === 0 || peer.id === this.via || (above !== null && above.passesVia);
    const chain = new Chain(peer, above, stepsLeft, passesVia);
    let beaten = 0;
    let alike = 0;
    for (let index = 0; above && index < peer.chains.length; index++) {
      const rival = peer.chains[index];
      // A root that does not trust itself leads nowhere, so it beats no chain that passes through it.
      if (rival.above === null && !peer.trustsItself) continue;
      if (rival.beats(chain) && ++beaten >= this.rivals) return;
      if (chain.revokers.length > 0 && rival.passesVia === passesVia && ++alike >= MAX_CHAINS_PER_PEER) return;
    }
    peer.chains.push(chain);
    next.push(chain);
  }

  private peer(id: string): Peer {
    if (!this.peers.has(id)) this.peers.set(id, new Peer(id));
    return this.peers.get(id);
  }
}
