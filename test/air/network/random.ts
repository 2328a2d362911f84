/** A seeded source of choices (Mulberry32): one seed gives the same choices on every machine. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1);
  }

  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit: number): number {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return Math.floor((((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32) * limit);
  }

  percent(chance: number): boolean {
    return this.below(1000) < chance * 10;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Runs one of the alternatives, each as often as its whole-number weight says. */
  choose<T>(...alternatives: [weight: number, run: () => T][]): T {
    let ticket = this.below(alternatives.reduce((sum, [weight]) => sum + weight, 0));
    for (const [weight, run] of alternatives) {
      ticket -= weight;
      if (ticket < 0) return run();
    }
    throw new RangeError("every alternative has weight 0");
  }
}
