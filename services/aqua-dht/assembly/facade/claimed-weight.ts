import { CallParameters } from "skerry/assembly";
import { Origin } from "../../../common/assembly/origin";

const HOST_WEIGHT = new Origin("Invalid weight tetraplet", "trust-graph", "get_weight", ".$.weight");

/**
 * The argument at `position` if this node's trust graph gave it, and else 0, which is what the published Aqua passes.
 * A bare number does not say whose weight it is, so the node keeps its tetraplet only if it is the caller's.
 */
export function countedWeight(call: CallParameters, position: i32, weight: u32): u32 {
  return HOST_WEIGHT.fault(call, position) ? 0 : weight;
}
