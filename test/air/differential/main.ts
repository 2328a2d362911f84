// npm run test:differential -- --scripts N --seed S
import { parseArgs } from "node:util";
import { compare } from "./compare.js";
import { reportDifference } from "./report.js";
import { Tally } from "./tally.js";
import { generatedTrial, scrambledTrial } from "./trials.js";

const { values: options } = parseArgs({
  options: {
    scripts: { type: "string", default: "20000" },
    /** Of the first script. The others follow it, so `--scripts 1 --seed S` repeats any one of them. */
    seed: { type: "string", default: "1" },
    /** Stop after this many differences. */
    differences: { type: "string", default: "10" },
    /** Mix up the names and the joints of each script, so that it is no longer well-scoped. */
    scrambled: { type: "boolean", default: false },
    /** Hold the reference against itself, which shows that the comparison has no noise of its own. */
    control: { type: "boolean", default: false },
  },
});

function wholeNumber(name: "scripts" | "seed" | "differences"): number {
  if (/^\d{1,9}$/.test(options[name])) return Number(options[name]);
  console.error(`--${name} takes a whole number of up to nine digits, not "${options[name]}"`);
  process.exit(2);
}

const [scripts, firstSeed, mostDifferences] = (["scripts", "seed", "differences"] as const).map(wholeNumber);
const tested = options.control ? "reference" : "ours";
const tally = new Tally();
let differences = 0;

for (let seed = firstSeed; seed < firstSeed + scripts && differences < mostDifferences; seed++) {
  const trial = (options.scrambled ? scrambledTrial : generatedTrial)(seed);
  const comparison = compare(trial, tested);
  tally.add(trial.script, comparison);
  if (comparison.difference) {
    differences++;
    console.log(`${reportDifference(trial, comparison.difference, tested)}\n`);
  }
  if (tally.scripts % 500 === 0) console.error(`${tally.scripts} scripts, ${differences} differences`);
}

console.log(`${tally}\nDifferences: ${differences}`);
process.exitCode = differences === 0 ? 0 : 1;
