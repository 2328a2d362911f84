// Joins the answers of several nodes. What is forged is left out, so that one bad node cannot spoil an answer.
import { slotOf } from "../entries";
import { Entry, Key } from "../model";
import { compareVersions, key_supersedes } from "./order";
import { entryFault, keyFault, permitFault } from "./validity";

/** The winning version of each slot, in the order of first mention. `key` decides on permits. */
export function merge_entries(key: Key, entries: Entry[]): Entry[] {
  const best = new Map<string, Entry>();
  for (let index = 0; index < entries.length; index++) {
    const entry = entries[index];
    const slot = slotOf(entry);
    // Nodes mostly agree, so comparing first saves nearly all signature checks.
    if (best.has(slot) && compareVersions(entry, best.get(slot)) <= 0) continue;
    if (!entryFault(entry) && !permitFault(key, entry)) best.set(slot, entry);
  }
  return best.values();
}

/** The winning version of each resource. */
export function newest_keys(keys: Key[]): Key[] {
  const best = new Map<string, Key>();
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    if ((!best.has(key.id) || key_supersedes(key, best.get(key.id))) && !keyFault(key)) best.set(key.id, key);
  }
  return best.values();
}
