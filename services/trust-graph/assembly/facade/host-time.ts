import { callParameters } from "skerry/assembly";
import { Fault } from "../../../common/assembly/fault";
import { Origin } from "../../../common/assembly/origin";

const HOST_TIME = new Origin("you should use host peer.timestamp_sec to pass timestamp", "peer", "timestamp_sec");

export function hostTimeFault(position: i32): Fault {
  return HOST_TIME.fault(callParameters(), position);
}
