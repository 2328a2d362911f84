import { spend } from "./budget";
import { Text } from "./text";

const FIRST_SLOTS = 16;
/** Keys that were made to collide use up the budget, as any other work does. */
const STEPS_PER_COLLISION = 4;

/** A hash map from texts that keeps the order of insertion. */
@final
export class Table<V> {
  readonly keys: Text[] = [];
  readonly values: V[] = [];
  /** Open addressing, at most half full. A slot holds 1 + the index of its key, or 0. */
  private slots: StaticArray<i32> = new StaticArray<i32>(FIRST_SLOTS);

  @inline
  get size(): i32 {
    return this.keys.length;
  }

  /** The place of `key` in `keys`, or -1. */
  @inline
  indexOf(key: Text): i32 {
    return unchecked(this.slots[this.slotOf(key)]) - 1;
  }

  has(key: Text): bool {
    return this.indexOf(key) >= 0;
  }

  get(key: Text): V | null {
    const index = this.indexOf(key);
    return index < 0 ? null : unchecked(this.values[index]);
  }

  set(key: Text, value: V): void {
    const slot = this.slotOf(key);
    const taken = unchecked(this.slots[slot]);
    if (taken) {
      this.values[taken - 1] = value;
      return;
    }
    this.values.push(value);
    this.slots[slot] = this.keys.push(key);
    if (this.size * 2 > this.slots.length) this.grow();
  }

  private slotOf(key: Text): i32 {
    const hash = key.hash;
    const mask = this.slots.length - 1;
    let slot = <i32>hash & mask;
    for (let taken = unchecked(this.slots[slot]); taken; taken = unchecked(this.slots[slot])) {
      const candidate = unchecked(this.keys[taken - 1]);
      if (candidate.hash == hash && candidate.equals(key)) break;
      spend(STEPS_PER_COLLISION);
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private grow(): void {
    this.slots = new StaticArray<i32>(this.slots.length * 4);
    for (let index = 0; index < this.size; index++) this.slots[this.slotOf(this.keys[index])] = index + 1;
  }
}
