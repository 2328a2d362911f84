import { fileURLToPath } from "node:url";
import { compileFromString } from "aqua-api-0.13";
import { aquaServices } from "../../air/aqua/services.js";
import { argumentValues, success } from "../../air/network/invoke.js";
import type { Services } from "../../air/network/services.js";
import { peerIds, signatureOf, type Workload } from "./workloads.js";

const NEIGHBOURS = 5;
const NOW = 1_700_000_000;

const code = `aqua Benchmark
import registerService from "@fluencelabs/registry/resources-api.aqua"
export registerService
`;

/** The published registry's `registerService`, by a client with five nodes near the resource. */
export async function registerServiceWorkload(): Promise<Workload> {
  const imports = ["../../../node_modules/@fluencelabs/registry/node_modules", "../../../node_modules"];
  const { functions, errors } = await compileFromString({
    code,
    imports: imports.map((path) => fileURLToPath(new URL(path, import.meta.url))),
  });
  if (errors.length > 0) throw new Error(errors.join("\n"));

  const [client, relay] = peerIds(2);
  const services = (resource: string) => {
    const inputs = { "-relay-": relay, resource_id: resource, value: resource, peer_id: client, service_id: ["id"] };
    const answer = aquaServices(inputs, registry(resource));
    // The timeouts that the script races against its work have not run out when the particle is done.
    return (request, place) => (request.function === "timeout" ? undefined : answer(request, place));
  };
  return { name: "registerService", script: functions.registerService.script, peers: 2 + NEIGHBOURS, services };
}

/** Answers of the real size and shape, in which every step succeeds. */
function registry(resource: string): Services {
  return (request, { peerIds }) => {
    const values = argumentValues(request);
    const done = { success: true, error: "" };
    const bytes = () => signatureOf(request.arguments.join());
    const key = () => ({
      id: resource,
      label: resource,
      owner_peer_id: peerIds[0],
      timestamp_created: NOW,
      challenge: [],
      challenge_type: "",
      signature: signatureOf(resource),
    });
    const answers = {
      timestamp_sec: () => NOW,
      string_to_b58: () => resource,
      neighborhood: () => peerIds.slice(2),
      sign: () => ({ success: true, error: [], signature: [bytes()] }),
      get_weight: () => ({ ...done, weight: 0, peer_id: values[0] }),
      get_record_metadata_bytes: () => bytes().slice(32),
      get_record_bytes: () => bytes().slice(32),
      create_record_metadata: () => Object.fromEntries(METADATA_FIELDS.map((field, index) => [field, values[index]])),
      get_key_metadata: () => ({ ...done, key: key() }),
      merge_keys: () => ({ ...done, key: key() }),
      republish_key: () => done,
      put_record: () => done,
      response: () => null,
    };
    return success(answers[request.function]());
  };
}

const METADATA_FIELDS = [
  ...["key_id", "issued_by", "timestamp_issued", "value", "peer_id"],
  ...["relay_id", "service_id", "solution", "issuer_signature"],
];
