import type { Random } from "../network/random.js";

/** Makes a few small edits, with pieces from `spare` or from elsewhere in `pieces`. */
export function mutate<T>(random: Random, pieces: Iterable<T>, spare: readonly T[]): T[] {
  const edited = [...pieces];
  for (let edits = 1 + random.below(2); edits > 0; edits--) {
    const at = random.below(edited.length + 1);
    const from = random.below(edited.length);
    random.choose(
      [5, () => edited.splice(at, 1, random.pick(spare))],
      [3, () => edited.splice(at, 0, random.pick(spare))],
      [3, () => edited.splice(at, 1)],
      [2, () => edited.splice(at, 0, ...edited.slice(from, from + 1 + random.below(8)))],
      [1, () => edited.splice(at)],
    );
  }
  return edited;
}

/** How many cases a seeded test tries. `AIR_FUZZ=100 npx vitest run test/air` tries a hundred times as many. */
export const cases = (usual: number) => usual * Number(process.env.AIR_FUZZ ?? 1);
