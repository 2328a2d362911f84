import { setTimeout } from "node:timers/promises";
import { precompiled } from "../../host/node/system/precompiled.js";
import { deployLedger } from "../support/cluster.js";

const TTL = 5000;
/** Loops end with the faults, and at the latest here. */
const MAX_OPERATIONS = 20_000;

/** Two copies reach the target, by different ways, and each could run the call. */
const WRITE = `
  (seq (call relay ("op" "noop") [])
    (seq (par (call left ("op" "noop") []) (call right ("op" "noop") []))
      (call target ("ledger" "append") [key 200])))`;

/** Steady work from several clients, with a record of all that was acknowledged. */
export class Workload {
  /** Every write that was tried: `{ key, node, startedAt, endsAt, acknowledged }`. */
  writes = [];
  deployments = [];
  records = [];
  #stopped = false;
  #loops = [];

  constructor(readonly nodes) {}

  write(client, random) {
    this.#repeat(20, async (serial) => {
      const [node, left, right] = [0, 1, 2].map(() => random.pick(this.nodes));
      const write = { key: `${client.getPeerId()} ${serial}`, node, startedAt: Date.now(), endsAt: Date.now() + TTL };
      this.writes.push(write);
      await client.run(WRITE, {
        data: { key: write.key, target: node.peerId, left: left.peerId, right: right.peerId },
        ttl: TTL,
      });
      write.acknowledged = true;
    });
  }

  deploy(manager, random) {
    this.#repeat(1000, async (serial) => {
      const [node, alias] = [random.pick(this.nodes), `deployed-${serial}`];
      const { serviceId } = await deployLedger(manager, { alias, peer: node.peerId, ttl: TTL });
      this.deployments.push({ node, alias, serviceId });
    });
  }

  register(client) {
    this.#repeat(500, async (serial) => {
      const registry = await precompiled(client, "registry", { ttl: 3 * TTL });
      const [resourceId] = await registry("createResource", `resource ${serial}`);
      const [registered] = resourceId
        ? await registry("registerService", resourceId, `${serial}`, client.getPeerId(), null)
        : [];
      if (registered) this.records.push({ resourceId, value: `${serial}` });
    });
  }

  async stop() {
    this.#stopped = true;
    await Promise.all(this.#loops);
  }

  /** An operation may fail while there are faults. Only what succeeds must last. */
  #repeat(pauseMs, operation) {
    const loop = async () => {
      for (let serial = 0; serial < MAX_OPERATIONS && !this.#stopped; serial++) {
        await operation(serial).catch(() => undefined);
        await setTimeout(pauseMs);
      }
    };
    this.#loops.push(loop());
  }
}
