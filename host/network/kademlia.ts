import { setMaxListeners } from "node:events";
import type { Connection, Libp2p, PeerId } from "@libp2p/interface";
import { type KadDHT, type KadDHTInit, passthroughMapper } from "@libp2p/kad-dht";
import { MemoryDatastore } from "datastore-core/memory";
import type { Key } from "interface-datastore";
import { DIAL_TIMEOUT_MS } from "./address.js";
import { sleep, withTimeout } from "./waiting.js";

export const LOOKUP_TIMEOUT_MS = 3000;
export const MAX_LOOKUPS = 64;
/** A peer that is in the table but slow to answer may have moved, so the others are asked after this long. */
const KNOWN_ADDRESS_TIMEOUT_MS = 2000;
const JOIN_TIMEOUT_MS = 10_000;
const IDENTIFY_WAIT_MS = 3000;
const POLL_MS = 10;

/** The library has these, but does not declare them. */
export interface TabledDHT extends KadDHT {
  readonly routingTable: {
    readonly size: number;
    closestPeers(position: Uint8Array, options: { count: number }): PeerId[];
    find(peer: PeerId): Promise<PeerId | undefined>;
    remove(peer: PeerId): Promise<void>;
  };
}

export function kademliaInit(network: string): KadDHTInit {
  return {
    protocol: `/fluence/kad/${network}/1.0.0`,
    // The default drops private addresses, which leaves the table empty on a local network.
    peerInfoMapper: passthroughMapper,
    clientMode: false,
    allowQueryWithZeroPeers: true,
    alpha: 3,
    disjointPaths: 1,
    querySelfInterval: 60_000,
  };
}

/** Kademlia is here to find peers. Records would let anyone fill the node's memory, so they are not kept. */
export class RecordlessDatastore extends MemoryDatastore {
  override put(key: Key, value: Uint8Array): Key | Promise<Key> {
    return key.toString().startsWith("/dht") ? key : super.put(key, value);
  }
}

/** Finds nodes by id, and names the ones nearest to a key. */
export class Kademlia {
  readonly #libp2p: Libp2p;
  readonly #dht: TabledDHT;
  readonly #stopping: AbortSignal;
  readonly #lookups = new Map<string, Promise<Connection>>();

  constructor(libp2p: Libp2p, dht: TabledDHT, stopping: AbortSignal) {
    this.#libp2p = libp2p;
    this.#dht = dht;
    this.#stopping = stopping;
  }

  get size(): number {
    return this.#dht.routingTable.size;
  }

  /** From the local table, nearest first, without this node. */
  closest(position: Uint8Array, count: number): string[] {
    return this.#dht.routingTable.closestPeers(position, { count }).map(String);
  }

  /** Looks up this node's own id, which introduces it to its neighbours and them to it. */
  async join(): Promise<void> {
    await withTimeout(JOIN_TIMEOUT_MS, this.#stopping, async (signal) => {
      setMaxListeners(0, signal);
      // A new peer enters the table only once it has said that it speaks our Kademlia.
      for (let waited = 0; this.size === 0 && waited < IDENTIFY_WAIT_MS; waited += POLL_MS)
        await sleep(POLL_MS, signal);
      for await (const _ of this.#dht.getClosestPeers(this.#libp2p.peerId.toMultihash().bytes, { signal }));
    }).catch(() => undefined); // Neighbours that did not answer are met by the next look-up.
  }

  /** Particles for one peer share one look-up. */
  connect(peer: PeerId): Promise<Connection> {
    const key = peer.toString();
    let lookup = this.#lookups.get(key);
    if (!lookup) {
      if (this.#lookups.size >= MAX_LOOKUPS)
        return Promise.reject(new Error(`${MAX_LOOKUPS} look-ups are running already`));
      lookup = this.#dialOrFind(peer).finally(() => this.#lookups.delete(key));
      this.#lookups.set(key, lookup);
    }
    return lookup;
  }

  /** Checks that a node whose connection has closed is still there, so that neighbourhoods do not list the dead. */
  async recheck(peer: PeerId): Promise<void> {
    if (await this.#dht.routingTable.find(peer)) await this.#dialKnown(peer);
  }

  async #dialOrFind(peer: PeerId): Promise<Connection> {
    const connection = await this.#dialKnown(peer);
    if (connection) return connection;
    const found = await withTimeout(LOOKUP_TIMEOUT_MS, this.#stopping, async (signal) => {
      setMaxListeners(0, signal);
      for await (const event of this.#dht.findPeer(peer, { signal, useCache: false })) {
        if (event.name === "FINAL_PEER" && event.peer.multiaddrs.length > 0) return event.peer.multiaddrs;
      }
      return undefined;
    }).catch(() => undefined);
    if (!found)
      throw new Error("it is not connected here and Kademlia does not know it; a client is reached through its relay");
    await this.#libp2p.peerStore.merge(peer, { multiaddrs: found });
    return withTimeout(DIAL_TIMEOUT_MS, this.#stopping, (signal) => this.#libp2p.dial(peer, { signal })).catch(
      (cause) => {
        throw new Error("Kademlia knows it, but nothing answers at its addresses", { cause });
      },
    );
  }

  async #dialKnown(peer: PeerId): Promise<Connection | undefined> {
    try {
      const { addresses } = await this.#libp2p.peerStore.get(peer);
      if (addresses.length === 0) return undefined;
      return await withTimeout(KNOWN_ADDRESS_TIMEOUT_MS, this.#stopping, (signal) =>
        this.#libp2p.dial(peer, { signal }),
      );
    } catch {
      if (!this.#stopping.aborted) await this.#dht.routingTable.remove(peer);
      return undefined;
    }
  }
}
