// Decides which entries a topic takes, and which make way for them.
import { Fault } from "../../../common/assembly/fault";
import { isInFuture, payloadFault } from "../../../common/assembly/limits";
import { peerIdFault } from "../../../common/assembly/peer-id";
import { slotOf } from "../entries";
import { Entry, Horizon, Plan } from "../model";
import { compareRanks, isExpired, supersedes } from "./order";

/** For one topic. The oldest makes way. */
const MAX_WITHDRAWALS = 256;

/** Entries compete for places only within their group. */
enum Group {
  Subscribers,
  ThisNode,
  Withdrawals,
}

/**
 * `stored` is in the order of writing. An entry that is `firsthand` comes from the peer that set it, so it is the
 * latest whatever its date says. Any other is a copy, and must prove by its date that it is newer.
 */
export function reconcile(
  topic: string,
  stored: Entry[],
  incoming: Entry[],
  firsthand: bool,
  horizon: Horizon,
  limit: u32,
): Plan {
  for (let index = 0; index < incoming.length; index++) {
    const fault = entryFault(incoming[index], horizon.now);
    if (fault) return { error: fault };
  }
  const slots = new Slots(topic, stored, horizon, limit);
  const refusals: string[] = [];
  for (let index = 0; index < incoming.length; index++) {
    const refusal = slots.admit(incoming[index], firsthand);
    if (refusal) refusals.push(refusal);
  }
  return { refusals, writes: slots.written.values(), removals: slots.removed };
}

function entryFault(entry: Entry, now: u64): Fault {
  const record = entry.record;
  if (isInFuture(record.timestamp_created, now)) return "Value can't be set in the future";
  return (
    payloadFault(record.value, record.relay_id, record.service_id) ||
    peerIdFault(record.peer_id) ||
    peerIdFault(record.set_by)
  );
}

class Slots {
  readonly written: Map<string, Entry> = new Map();
  readonly removed: Entry[] = [];
  private readonly held: Map<string, Entry> = new Map();

  constructor(
    private readonly topic: string,
    stored: Entry[],
    private readonly horizon: Horizon,
    private readonly limit: u32,
  ) {
    for (let index = 0; index < stored.length; index++) {
      if (isExpired(stored[index], horizon)) this.removed.push(stored[index]);
      else this.held.set(slotOf(stored[index]), stored[index]);
    }
  }

  admit(entry: Entry, firsthand: bool): Fault {
    if (isExpired(entry, this.horizon)) return "Value is already expired";
    const slot = slotOf(entry);
    const current = this.held.has(slot) ? this.held.get(slot) : null;
    if (current && !supersedes(entry, current)) {
      if (!firsthand) return `Value for key ${this.topic} is not newer than the stored one`;
      // Other nodes go by dates, so a new subscription must be dated after the withdrawal that it follows.
      entry.record.timestamp_created = current.record.timestamp_created + u64(current.withdrawn && !entry.withdrawn);
    }
    if (!current || this.groupOf(current) !== this.groupOf(entry)) {
      const fault = this.makePlace(entry, firsthand);
      if (fault) return fault;
    }
    this.held.set(slot, entry);
    this.written.set(slot, entry);
    return null;
  }

  /** A newcomer displaces the oldest of the lightest. */
  private makePlace(entry: Entry, firsthand: bool): Fault {
    const group = this.groupOf(entry);
    const limit = group === Group.Withdrawals ? MAX_WITHDRAWALS : <i32>this.limit;
    const rivals = this.members(group);
    while (rivals.length >= limit) {
      const lowest = rivals.reduce<Entry>((low, each) => (compareRanks(each, low) < 0 ? each : low), rivals[0]);
      const wins = firsthand ? entry.record.weight >= lowest.record.weight : compareRanks(entry, lowest) > 0;
      if (!wins) return `Values limit for key ${this.topic} is exceeded`;
      rivals.splice(rivals.indexOf(lowest), 1);
      this.held.delete(slotOf(lowest));
      this.written.delete(slotOf(lowest));
      this.removed.push(lowest);
    }
    return null;
  }

  private members(group: Group): Entry[] {
    const entries = this.held.values();
    const members: Entry[] = [];
    for (let index = 0; index < entries.length; index++) {
      if (this.groupOf(entries[index]) === group) members.push(entries[index]);
    }
    return members;
  }

  private groupOf(entry: Entry): Group {
    if (entry.withdrawn) return Group.Withdrawals;
    return entry.record.peer_id === this.horizon.host_id ? Group.ThisNode : Group.Subscribers;
  }
}
