// Checks who is calling, and that an argument was made by this node and not by the caller. Positions start at 0.
import { CallParameters } from "skerry/assembly";
import { excerpt, Fault } from "./fault";

export class Origin {
  constructor(
    /** How the error starts. */
    private readonly refusal: string,
    private readonly service: string,
    private readonly fn: string,
    private readonly lens: string = "",
  ) {}

  /** `element` picks one value of a canon stream. */
  fault(call: CallParameters, position: i32, element: i32 = 0, peer: string = call.hostId): Fault {
    let found = "no known origin";
    if (position < call.tetraplets.length && element < call.tetraplets[position].length) {
      const given = call.tetraplets[position][element];
      const isFunction = given.service_id === this.service && given.function_name === this.fn;
      if (isFunction && given.peer_pk === peer && given.lens === this.lens) return null;
      found = given.service_id.length
        ? excerpt(`${given.service_id}.${given.function_name}${given.lens} on ${given.peer_pk}`)
        : "a literal";
    }
    return `${this.refusal}: expected ${this.service}.${this.fn}${this.lens} on ${excerpt(peer)}, found ${found}`;
  }
}

export const HOST_TIME = new Origin("Invalid timestamp tetraplet", "peer", "timestamp_sec");
const ROUTING_TABLE = new Origin("Invalid neighbours tetraplet", "kad", "neighborhood");

/** Whether the node itself, or one of its management keys, started the particle. */
export function isOperator(call: CallParameters): bool {
  const caller = call.particle.initPeerId;
  return caller === call.hostId || caller === call.ownerId;
}

export function operatorFault(call: CallParameters, action: string): Fault {
  return isOperator(call) ? null : `Only the node and its management keys may ${action}`;
}

/** Clients are in no routing table, so `neighbours`, if this node listed them, tell a node from a client. */
export function neighbourFault(call: CallParameters, position: i32, neighbours: string[]): Fault {
  if (isOperator(call)) return null;
  const fault = ROUTING_TABLE.fault(call, position);
  if (fault || neighbours.includes(call.particle.initPeerId)) return fault;
  return "Only a node in this node's routing table may send a copy";
}
