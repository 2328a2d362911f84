import { CallParameters } from "skerry/assembly";
import { excerpt, Fault } from "./fault";
import { Origin } from "./origin";

/** What `trust-graph.get_weight` answers. */
export class WeightResult {
  success: bool = false;
  weight: u32 = 0;
  peer_id: string = "";
  error: string = "";
}

const HOST_WEIGHT = new Origin("Invalid weight tetraplet", "trust-graph", "get_weight");

/** Checks that the argument at `position` is what this node's trust graph says of `peers`, one weight for each. */
export function weightsFault(call: CallParameters, position: i32, weights: WeightResult[], peers: string[]): Fault {
  for (let index = 0; index < peers.length; index++) {
    const fault = HOST_WEIGHT.fault(call, position, index);
    if (fault) return fault;
    const found = index < weights.length ? weights[index].peer_id : "none";
    if (found !== peers[index]) {
      return `Invalid weight peer_id: expected ${excerpt(peers[index])}, found ${excerpt(found)}`;
    }
  }
  return null;
}
