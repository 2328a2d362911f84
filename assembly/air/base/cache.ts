import { outOfSteps } from "./budget";
import { Table } from "./table";
import { Text } from "./text";

class Entry<V> {
  constructor(
    public value: V | null,
    public weight: i32,
  ) {}
}

/**
 * Keeps what was used lately, up to a total weight, which is an estimate in bytes. Entries go into the young half.
 * When that is full it becomes the old half, and what was left in the old one is forgotten.
 */
export class Cache<V> {
  private young: Table<Entry<V>> = new Table();
  private old: Table<Entry<V>> = new Table();
  private youngWeight: i32 = 0;

  constructor(private readonly capacity: i32) {}

  get(key: Text): V | null {
    const recent = this.young.get(key);
    if (recent) return recent.value;
    const aged = this.old.get(key);
    const value = aged ? aged.value : null;
    if (aged && value) {
      aged.value = null;
      this.put(key, value, aged.weight);
    }
    return value;
  }

  /** Hands a value over, for the caller to change. */
  take(key: Text): V | null {
    let entry = this.young.get(key);
    if (!entry) entry = this.old.get(key);
    if (!entry) return null;
    const value = entry.value;
    entry.value = null;
    return value;
  }

  /** `weight` includes the key. */
  put(key: Text, value: V, weight: u64): void {
    const half = this.capacity / 2;
    if (weight > <u64>half || outOfSteps()) return;
    const replaced = this.young.get(key);
    if (replaced) {
      replaced.value = null;
      this.youngWeight -= replaced.weight;
    }
    if (this.youngWeight + <i32>weight > half) {
      this.old = this.young;
      this.young = new Table();
      this.youngWeight = 0;
    }
    this.young.set(key.detached(), new Entry<V>(value, <i32>weight));
    this.youngWeight += <i32>weight;
  }
}
