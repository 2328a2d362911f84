// One system service without a node around it, so that a test decides who calls, when, and where arguments came from.
import { createHash, randomBytes } from "node:crypto";
import { systemOptions, systemServices } from "../../host/node/system/index.js";
import { publicKeyOf } from "../../host/particle/identity.js";
import { identityOf } from "../../host/particle/node-identity.js";
import { readServiceDefinition, startService } from "../../host/runtime/index.js";

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const START = 1_800_000_000;

/** Peers of the same name are the same. */
export function peer(name = randomBytes(8).toString("hex")) {
  const { peerId, sign } = identityOf(createHash("sha256").update(name).digest());
  return { id: peerId, publicKey: publicKeyOf(peerId), sign };
}

export const peers = (count) => Array.from({ length: count }, () => peer());

/** An argument with the tetraplets of its origin. Any other argument counts as a literal. */
export class Sourced {
  constructor(value, peerId, source, { lens = "", count = 1 } = {}) {
    const [service_id, function_name] = source.split(".");
    this.value = value;
    this.tetraplets = Array(count).fill({ peer_pk: peerId, service_id, function_name, lens });
  }
}

const definitions = new Map();

export class Replica {
  now = START;
  weights = new Map();

  async open(id, { options = {}, databaseFile, host = peer() } = {}) {
    const { configPath, envs } = systemServices(systemOptions.parse(options)).find((service) => service.id === id);
    if (!definitions.has(id)) definitions.set(id, await readServiceDefinition(configPath, { build: false }));
    const { modules, ...definition } = definitions.get(id);
    const configured = { ...definition, databaseFile, modules: modules.map((module) => ({ ...module, envs })) };
    return Object.assign(this, { host, service: await startService(configured, { inline: true }) });
  }

  call(caller, fn, ...args) {
    const literal = [{ peer_pk: caller.id, service_id: "", function_name: "", lens: "" }];
    return this.service.call(
      fn,
      args.map((argument) => (argument instanceof Sourced ? argument.value : argument)),
      {
        particle: { initPeerId: caller.id },
        hostId: this.host.id,
        ownerId: this.host.id,
        tetraplets: args.map((argument) => (argument instanceof Sourced ? argument.tetraplets : literal)),
      },
    );
  }

  /** A call by someone of no standing. */
  ask(fn, ...args) {
    return this.call(STRANGER, fn, ...args);
  }

  /** A call by the node itself. */
  operate(fn, ...args) {
    return this.call(this.host, fn, ...args);
  }

  get time() {
    return new Sourced(this.now, this.host.id, "peer.timestamp_sec");
  }

  /** What the trust graph would say of one peer id, or of a list of them. */
  weightOf(ids) {
    const result = (peer_id) => ({ success: true, weight: this.weights.get(peer_id) ?? 0, peer_id, error: "" });
    const [value, count] = Array.isArray(ids) ? [ids.map(result), ids.length] : [result(ids), 1];
    return new Sourced(value, this.host.id, "trust-graph.get_weight", { count });
  }

  /** This node's routing table, as `kad.neighborhood` gives it. */
  knowing(...nodes) {
    return new Sourced(
      nodes.map(({ id }) => id),
      this.host.id,
      "kad.neighborhood",
    );
  }

  close() {
    return this.service.close();
  }
}

const STRANGER = peer("stranger");
