import { type Instruction, parseScript, printScript } from "./syntax.js";

const NULL: Instruction = { words: ["null"], children: [] };
const MOST_ATTEMPTS = 3000;

/** Cuts parts out of a script for as long as `stillFails` holds. */
export function shrink(script: string, stillFails: (script: string) => boolean): string {
  let smallest = parseScript(script);
  // After a cut the search goes on where it was; it ends once a whole round has cut nothing.
  let sinceCut = 0;
  let candidates = smaller(smallest);
  for (let attempt = 0, index = 0; attempt < MOST_ATTEMPTS && sinceCut < candidates.length; attempt++) {
    index %= candidates.length;
    if (stillFails(printScript(candidates[index]))) {
      smallest = candidates[index];
      candidates = smaller(smallest);
      sinceCut = 0;
    } else {
      index++;
      sinceCut++;
    }
  }
  return printScript(smallest, "");
}

/** Every instruction that differs from this one by one cut, the largest cuts first. */
function smaller({ words, children }: Instruction): Instruction[] {
  if (words[0] === "null") return [];
  const withoutLast = words[0] === "fold" && children.length === 2 ? [{ words, children: children.slice(0, 1) }] : [];
  const inChildren = children.flatMap((child, index) =>
    smaller(child).map((cut) => ({ words, children: children.with(index, cut) })),
  );
  return [NULL, ...children, ...withoutLast, ...inChildren, ...(words[0] === "call" ? smallerCalls(words) : [])];
}

function smallerCalls(words: Instruction["words"]): Instruction[] {
  const [bracket, ...operands] = words[3];
  const cuts = operands.map((_, index) => words.with(3, [bracket, ...operands.toSpliced(index, 1)]));
  if (words.length > 4) cuts.push(words.slice(0, 4));
  return cuts.map((cut) => ({ words: cut, children: [] }));
}
