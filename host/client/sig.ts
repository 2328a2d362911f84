import type { ArrowType, ServiceDefinition, ValueType } from "./aqua/definitions.js";
import type { CallParams } from "./aqua/handlers.js";
import { toScript } from "./aqua/values.js";
import { allowTetraplet, and, type SecurityGuard } from "./guards.js";
import type { KeyPair } from "./key-pair.js";

export interface SignResult {
  success: boolean;
  error: string | null;
  signature: number[] | null;
}

const TRUSTED_SERVICES = ["registry", "trust-graph"];

const defaultGuard = and(
  ({ initPeerId, currentPeerId }) => initPeerId === currentPeerId,
  allowTetraplet((from) => TRUSTED_SERVICES.includes(from.service_id) && /^get_\w+_bytes$/.test(from.function_name)),
);

/** Lets scripts sign with a key. */
export class Sig {
  /**
   * Decides what is signed. The default takes only particles that the serving peer started, and only bytes from the
   * `get_*_bytes` functions of the registry and the trust graph.
   */
  securityGuard: SecurityGuard = defaultGuard;
  readonly #keyPair: KeyPair;

  constructor(keyPair: KeyPair) {
    this.#keyPair = keyPair;
  }

  async sign(data: number[], callParams: CallParams): Promise<SignResult> {
    // Only `true` lets it pass: the promise of an async guard would be truthy whatever it held.
    if (this.securityGuard(callParams) !== true) {
      return { success: false, error: "Security guard validation failed", signature: null };
    }
    return { success: true, error: null, signature: [...(await this.#keyPair.signBytes(bytesOf(data, "data")))] };
  }

  async verify(signature: number[], data: number[]): Promise<boolean> {
    return this.#keyPair.verify(bytesOf(data, "data"), bytesOf(signature, "signature"));
  }

  get_peer_id(): string {
    return this.#keyPair.getPeerId();
  }

  /** The older name of `get_peer_id`. A peer id holds its public key. */
  get_pub_key(): string {
    return this.get_peer_id();
  }
}

const STRING: ValueType = { tag: "scalar", name: "string" };
const BOOL: ValueType = { tag: "scalar", name: "bool" };
const BYTES: ValueType = { tag: "array", type: { tag: "scalar", name: "u8" } };
const SIGN_RESULT: ValueType = {
  tag: "struct",
  name: "SignResult",
  fields: { success: BOOL, error: { tag: "option", type: STRING }, signature: { tag: "option", type: BYTES } },
};

/** `Sig` as aqua-lib declares it. */
export const SIG_DEFINITION: ServiceDefinition = {
  defaultServiceId: "sig",
  functions: {
    tag: "labeledProduct",
    fields: {
      sign: arrow({ data: BYTES }, SIGN_RESULT),
      verify: arrow({ signature: BYTES, data: BYTES }, BOOL),
      get_peer_id: arrow({}, STRING),
      get_pub_key: arrow({}, STRING),
    },
  },
};

function arrow(fields: Record<string, ValueType>, result: ValueType): ArrowType {
  return {
    tag: "arrow",
    domain: { tag: "labeledProduct", fields },
    codomain: { tag: "unlabeledProduct", items: [result] },
  };
}

/** A number past 255 would wrap, and other bytes be signed than were shown. */
function bytesOf(numbers: number[], name: string): Uint8Array {
  return Uint8Array.from(toScript(numbers, BYTES, name) as number[]);
}
