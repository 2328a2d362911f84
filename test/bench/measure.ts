import { deepStrictEqual } from "node:assert";

export interface Sample {
  readonly milliseconds: number;
  /** What the work gave. In each round, every side must give the same. */
  readonly result: unknown;
}

/** Does the work once. A side that could profit from a cache takes new values in each round. */
export type Side = (round: number) => Sample | Promise<Sample>;

const WARM_UP = { rounds: 3, milliseconds: 1000 };
const MEASUREMENT = { rounds: 15, milliseconds: 2000 };

/**
 * The median time of each side. The sides take turns, and take turns at going first, so that whatever else the
 * machine is doing costs them alike.
 */
export async function medians(...sides: Side[]): Promise<number[]> {
  let round = 0;

  async function run(least: typeof WARM_UP): Promise<number[][]> {
    const timings = sides.map((): number[] => []);
    const end = performance.now() + least.milliseconds;
    while (timings[0].length < least.rounds || performance.now() < end) {
      const results: unknown[] = [];
      for (const turn of sides.keys()) {
        const index = (turn + round) % sides.length;
        const { milliseconds, result } = await sides[index](round);
        timings[index].push(milliseconds);
        results[index] = result;
      }
      for (const result of results.slice(1)) deepStrictEqual(result, results[0]);
      round++;
    }
    return timings;
  }

  await run(WARM_UP);
  return (await run(MEASUREMENT)).map(median);
}

/** Times work that does not wait. Repeat work that is too short for the clock; the sample is for one repeat. */
export function timed(work: () => unknown, repeats = 1): Sample {
  const start = performance.now();
  let result: unknown;
  for (let count = 0; count < repeats; count++) result = work();
  return { milliseconds: (performance.now() - start) / repeats, result };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
