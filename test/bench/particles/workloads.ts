import { createHash } from "node:crypto";
import { success } from "../../air/network/invoke.js";
import { testPeer } from "../../air/network/peers.js";
import type { Services } from "../../air/network/services.js";

/** A particle from the first peer, a client, whose relay is the second. It ends with a call to `callbackSrv`. */
export interface Workload {
  readonly name: string;
  readonly script: string;
  readonly peers: number;
  /** The services for one particle. Their answers differ from those for any other. */
  services(particleId: string): Services;
}

export const peerIds = (count: number) => Array.from({ length: count }, (_, index) => testPeer(index).id);
export const signatureOf = (text: string) => [...createHash("sha512").update(text).digest()];

const [, relay, ...nodes] = peerIds(22);
const sequence = (steps: string[]) => steps.reduceRight((rest, step) => `(seq ${step} ${rest})`);
const input = (name: string) => `(call %init_peer_id% ("getDataSrv" "${name}") [] ${name})`;
const respond = (value: string) => `(call %init_peer_id% ("callbackSrv" "response") [${value}])`;
const viaRelay = `(call "${relay}" ("op" "noop") [])`;

function workload(name: string, peers: number, steps: string[]): Workload {
  const services =
    (particleId: string): Services =>
    (request, { peerId, peerIds }) => {
      const tag = `${particleId} on ${peerId.slice(-6)}`;
      const answers = {
        name: () => particleId,
        nodes: () => peerIds.slice(2),
        items: () => Array.from({ length: 200 }, (_, index) => `${particleId} item ${index}`),
        greet: () => `Hello from ${tag}, call ${request.id}`,
        records: () => Array.from({ length: 32 }, (_, index) => signedRecord(`${tag}, record ${index}`, peerId)),
      };
      return success(answers[request.function]?.() ?? null);
    };
  return { name, peers, script: sequence(steps), services };
}

/** With the fields of a registry record. */
function signedRecord(value: string, peerId: string) {
  const metadata = {
    key_id: "resource",
    issued_by: peerId,
    peer_id: peerId,
    timestamp_issued: 1_700_000_000,
    solution: [],
    value,
    relay_id: [relay],
    service_id: ["service"],
    issuer_signature: signatureOf(`issuer of ${value}`),
  };
  return { metadata, timestamp_created: 1_700_000_000, signature: signatureOf(value) };
}

/** The relay asks every node at once, and goes on when it has all the answers. */
function fanOut(name: string, count: number, functionName: string): Workload {
  return workload(name, 2 + count, [
    input("name"),
    `(call "${relay}" ("kad" "nodes") [name] nodes)`,
    `(fold nodes node (par (seq (call node ("service" "${functionName}") [name] $answers) ${viaRelay}) (next node)))`,
    `(fold $answers answer
      (seq (ap answer $seen) (seq (canon "${relay}" $seen #seen) (xor (match #seen.length ${count} (null)) (next answer))))
      (never))`,
    `(canon "${relay}" $answers #answers)`,
    respond("#answers"),
  ]);
}

export const WORKLOADS: Workload[] = [
  workload("relay round trip", 2, [
    input("name"),
    `(call "${relay}" ("service" "greet") [name] greeting)`,
    respond("greeting"),
  ]),
  workload("chain of 20 hops", 21, [
    input("name"),
    ...[relay, ...nodes.slice(0, 19)].map(
      (peer, hop) => `(call "${peer}" ("service" "greet") [${hop === 0 ? "name" : `hop${hop - 1}`}] hop${hop})`,
    ),
    respond("hop19"),
  ]),
  fanOut("fan-out to 20 peers and a join", 20, "greet"),
  fanOut("32 signed records from each of 5 peers", 5, "records"),
  workload("200 calls in a fold", 2, [
    input("items"),
    `(fold items item (seq (call "${relay}" ("service" "greet") [item] $greetings) (next item)))`,
    `(canon "${relay}" $greetings #greetings)`,
    respond("#greetings"),
  ]),
];
