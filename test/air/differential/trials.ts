import { loadInterpreter } from "../network/interpreters.js";
import { PEER_IDS } from "../network/peers.js";
import { Random } from "../network/random.js";
import type { Trial } from "./compare.js";
import { generateScript } from "./generator.js";

/** The script, network size and order of delivery that one seed stands for. */
export function generatedTrial(seed: number): Trial {
  const random = new Random(seed);
  const peers = 3 + random.below(3);
  return { script: generateScript(random, PEER_IDS.slice(0, peers)), peers, seed, particleId: `particle-${seed}` };
}

const parser = loadInterpreter("ours");
const JOINTS = ["seq", "par", "xor"];
/** A string, a number, or a name without its lens. */
const TOKEN = /("[^"]*"|(?<=[ ([])[#$%]*[\p{L}\p{N}_-]+(?=[ .)\]]))/u;
const sigilOf = (token: string) => /^(?:#%|[#$%]|)(?=[^"]*\p{L}[^"]*\d$)/u.exec(token)?.[0];

/** A generated trial whose variables and joints are mixed up, as far as the static checks allow. */
export function scrambledTrial(seed: number): Trial {
  const trial = generatedTrial(seed);
  const random = new Random(~seed);
  let pieces = trial.script.split(TOKEN);
  for (let attempts = 25; attempts > 0; attempts--) {
    const at = 1 + 2 * random.below(pieces.length >> 1);
    const sigil = sigilOf(pieces[at]);
    const alike = pieces.filter((piece, index) => index % 2 === 1 && sigil !== undefined && sigilOf(piece) === sigil);
    const edited = pieces.with(at, random.pick(JOINTS.includes(pieces[at]) ? JOINTS : alike) ?? pieces[at]);
    if ((parser.call("ast", [edited.join("")]) as string).startsWith("{")) pieces = edited;
  }
  return { ...trial, script: pieces.join("") };
}
