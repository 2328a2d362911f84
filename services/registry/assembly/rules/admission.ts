// Decides which entries a resource takes, and which make way for them.
import { Fault } from "../../../common/assembly/fault";
import { slotOf } from "../entries";
import { Entry, Horizon, Key, Plan, Quota } from "../model";
import { compareRanks, compareVersions, isExpired } from "./order";
import { entryFault, futureFault, permitFault } from "./validity";

/** Past this many tombstones a resource opens no slot for an issuer of no weight, and past twice as many for none. */
const MAX_TOMBSTONES: u32 = 256;

export function reconcile(key: Key, stored: Entry[], incoming: Entry[], horizon: Horizon, quota: Quota): Plan {
  for (let index = 0; index < incoming.length; index++) {
    const fault = futureFault(incoming[index], horizon.now) || entryFault(incoming[index]);
    if (fault) return { error: fault };
  }
  const slots = new Slots(stored, horizon, quota);
  const refusals: string[] = [];
  for (let index = 0; index < incoming.length; index++) {
    const refusal = permitFault(key, incoming[index]) || slots.admit(incoming[index]);
    if (refusal) refusals.push(refusal);
  }
  return { refusals, writes: slots.written.values(), removals: slots.removed };
}

class Slots {
  readonly written: Map<string, Entry> = new Map();
  readonly removed: Entry[] = [];
  private readonly held: Map<string, Entry> = new Map();

  constructor(
    stored: Entry[],
    private readonly horizon: Horizon,
    private readonly quota: Quota,
  ) {
    for (let index = 0; index < stored.length; index++) {
      const entry = stored[index];
      if (isExpired(entry, horizon) && !this.isOwn(entry)) this.removed.push(entry);
      else this.held.set(slotOf(entry), entry);
    }
  }

  admit(entry: Entry): Fault {
    if (isExpired(entry, this.horizon)) return `${entry.withdrawn ? "Tombstone" : "Record"} is already expired`;
    const slot = slotOf(entry);
    const current = this.held.has(slot) ? this.held.get(slot) : null;
    if (current) {
      const order = compareVersions(entry, current);
      if (order < 0) return superseded(entry);
      if (order === 0 && entry.weight === current.weight) return null;
    }
    const needsPlace = !entry.withdrawn && (!current || current.withdrawn);
    let fault: Fault = current ? null : this.crowdFault(entry);
    if (!fault && needsPlace) fault = this.makePlace(entry);
    if (fault) return fault;
    this.held.set(slot, entry);
    this.written.set(slot, entry);
    return null;
  }

  /** Any record may turn into a tombstone, so it is new slots that must be refused. */
  private crowdFault(entry: Entry): Fault {
    const tombstones = <u32>this.held.values().filter((each) => each.withdrawn).length;
    if (tombstones < (entry.weight > 0 ? 2 * MAX_TOMBSTONES : MAX_TOMBSTONES)) return null;
    return `Tombstones limit for key_id ${entry.record.metadata.key_id} is exceeded`;
  }

  private makePlace(entry: Entry): Fault {
    const isOwn = this.isOwn(entry);
    const rivals = this.recordsByRank(isOwn);
    const surplus = rivals.length + 1 - <i32>this.quota.records;
    if (surplus > 0 && compareRanks(entry, rivals[surplus - 1]) < 0) {
      return `Values limit for key_d ${entry.record.metadata.key_id} is exceeded`;
    }
    if (surplus <= 0 && isOwn && entry.weight === 0) {
      if (this.quota.own_room === 0) return `Limit of records that name node ${this.horizon.host_id} is exceeded`;
      this.quota.own_room--;
    }
    for (let index = 0; index < surplus; index++) {
      this.held.delete(slotOf(rivals[index]));
      this.written.delete(slotOf(rivals[index]));
      this.removed.push(rivals[index]);
    }
    return null;
  }

  /** The node's own records or the others, the lowest rank first. */
  private recordsByRank(own: bool): Entry[] {
    const entries = this.held.values();
    const records: Entry[] = [];
    for (let index = 0; index < entries.length; index++) {
      if (!entries[index].withdrawn && this.isOwn(entries[index]) === own) records.push(entries[index]);
    }
    return records.sort(compareRanks);
  }

  private isOwn(entry: Entry): bool {
    return !entry.withdrawn && entry.record.metadata.peer_id === this.horizon.host_id;
  }
}

function superseded(entry: Entry): string {
  const metadata = entry.record.metadata;
  const slot = `key_id: ${metadata.key_id}, issued_by: ${metadata.issued_by}, peer_id: ${metadata.peer_id}`;
  return `Newer record or tombstone for ${slot} already exists`;
}
