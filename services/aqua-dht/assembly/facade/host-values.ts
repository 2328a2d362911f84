// Subscriptions of nodes. Any peer may set one, and only that peer can renew or clear it.
import { CallParameters, callParameters } from "skerry/assembly";
import { Fault, resultOf } from "../../../common/assembly/fault";
import { Origin } from "../../../common/assembly/origin";
import { withdrawalOf } from "../entries";
import { Entry, Record } from "../model";
import { countedWeight } from "./claimed-weight";
import { DhtResult, PutHostValueResult } from "./results";
import { access } from "./topics";
import { liveEntries, writeFirsthand } from "./values";

const HOST_VALUE = new Origin("Invalid set_host_value tetraplet", "aqua-dht", "put_host_value");

export function put_host_value(
  key: string,
  value: string,
  current_timestamp_sec: u64,
  relay_id: string[],
  service_id: string[],
  weight: u32,
): PutHostValueResult {
  const call = callParameters();
  const now = current_timestamp_sec;
  const caller = call.particle.initPeerId;
  const record: Record = { value, peer_id: call.hostId, set_by: caller, relay_id, service_id, timestamp_created: now };
  record.weight = countedWeight(call, 5, weight);
  const fault = access(call, 2, key, now) || writeFirsthand(call, key, [{ record, hosted: true }], now);
  return fault
    ? resultOf<PutHostValueResult>(fault)
    : { success: true, key, value: [hostValue(call, key, now)!.record] };
}

export function propagate_host_value(
  set_host_value: PutHostValueResult,
  current_timestamp_sec: u64,
  weight: u32,
): DhtResult {
  if (!set_host_value.success || set_host_value.value.length !== 1) {
    return resultOf<DhtResult>("Invalid set_host_value result: success is false or value is missing");
  }
  const call = callParameters();
  const record = set_host_value.value[0];
  record.weight = countedWeight(call, 2, weight);
  return resultOf<DhtResult>(
    HOST_VALUE.fault(call, 0, 0, record.peer_id) ||
      (record.set_by === call.particle.initPeerId ? null : "Invalid set_host_value result: another peer set it") ||
      access(call, 1, set_host_value.key, current_timestamp_sec) ||
      writeFirsthand(call, set_host_value.key, [{ record, hosted: true }], current_timestamp_sec),
  );
}

export function renew_host_value(key: string, current_timestamp_sec: u64): DhtResult {
  return resultOf<DhtResult>(replaceHostValue(key, current_timestamp_sec, renewalOf));
}

export function clear_host_value(key: string, current_timestamp_sec: u64): DhtResult {
  return resultOf<DhtResult>(replaceHostValue(key, current_timestamp_sec, withdrawalOf));
}

function renewalOf(entry: Entry, now: u64): Entry {
  entry.record.timestamp_created = now;
  return entry;
}

function replaceHostValue(topic: string, now: u64, replacementOf: (entry: Entry, now: u64) => Entry): Fault {
  const call = callParameters();
  const fault = access(call, 1, topic, now);
  if (fault) return fault;
  const entry = hostValue(call, topic, now);
  return entry
    ? writeFirsthand(call, topic, [replacementOf(entry, now)], now)
    : `Host value for key ${topic} not found `;
}

/** The subscription that the caller has set for this node. */
function hostValue(call: CallParameters, topic: string, now: u64): Entry | null {
  const entries = liveEntries(call, topic, now);
  for (let index = 0; index < entries.length; index++) {
    const record = entries[index].record;
    const isCallers = record.peer_id === call.hostId && record.set_by === call.particle.initPeerId;
    if (isCallers && !entries[index].withdrawn) return entries[index];
  }
  return null;
}
