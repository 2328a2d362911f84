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
