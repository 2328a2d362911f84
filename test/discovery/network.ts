// Real nodes on loopback, with one clock that a test can move.
import { newKey, PATIENT_TTL, startClient, startNode } from "../support/peers.js";
import { scratchDir } from "../support/scratch.js";

export class Network {
  /** Those that are running. */
  nodes = [];
  manager = newKey();
  #aheadMs = 0;
  #dataDirs = new Map();

  static async of(size, options = {}) {
    const network = Object.assign(new Network(), { options });
    while (network.nodes.length < size) await network.join();
    return network;
  }

  /** Starts a new node, or again one that was stopped. */
  async join(stopped) {
    const dataDir = this.#dataDirs.get(stopped) ?? scratchDir();
    const node = await startNode({
      dataDir,
      clock: () => Date.now() + this.#aheadMs,
      bootstrap: this.nodes.map(({ addresses }) => addresses.tcp),
      managementKeys: [this.manager.peerId],
      ...this.options,
    });
    this.#dataDirs.set(node, dataDir);
    this.nodes.push(node);
    return node;
  }

  async stop(...nodes) {
    this.nodes = this.nodes.filter((node) => !nodes.includes(node));
    await Promise.all(nodes.map((node) => node.stop()));
  }

  connect(relay = this.nodes[0], { keyPair } = newKey()) {
    return startClient(relay, { keyPair });
  }

  /** Moves the clock, and lets `nodes` run the tasks that are then due. */
  async pass(seconds, nodes = this.nodes) {
    this.#aheadMs += seconds * 1000;
    for (const node of nodes) await node.runDueTasks();
  }
}

/** Calls a function that takes a name and the host's time, on `node` alone. */
export async function readOn(node, service, fn, name) {
  const script = `(seq (call %init_peer_id% ("peer" "timestamp_sec") [] now)
    (seq (call %init_peer_id% (service fn) [name now] answer) (call %init_peer_id% (returnService "run") [answer])))`;
  const [{ args }] = await node.run(script, { data: { service, fn, name }, ttl: PATIENT_TTL });
  return args[0];
}

export const valuesOf = (records) => records.map((record) => (record.metadata ?? record).value).sort();

export const recordsOn = async (node, id) => valuesOf((await readOn(node, "registry", "get_records", id)).result);

export const subscribersOn = async (node, topic) =>
  valuesOf((await readOn(node, "aqua-dht", "get_values", topic)).result);
