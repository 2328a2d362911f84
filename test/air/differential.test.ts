// The quick share of `npm run test:differential`.
import { expect, test } from "vitest";
import { compare } from "./differential/compare.js";
import { reportDifference } from "./differential/report.js";
import { Tally } from "./differential/tally.js";
import { generatedTrial, scrambledTrial } from "./differential/trials.js";

const SCRIPTS = 250;

test(`${SCRIPTS} generated scripts take the same steps on our interpreter, the published one and a mix`, () => {
  const tally = new Tally();
  for (let seed = 1; seed <= SCRIPTS; seed++) {
    const trial = generatedTrial(seed);
    const comparison = compare(trial);
    if (comparison.difference) expect.fail(reportDifference(trial, comparison.difference));
    tally.add(trial.script, comparison);
  }

  // Agreement means something only as long as the scripts get deep.
  expect(tally.codes.has("1")).toBe(false);
  expect(tally.finished / SCRIPTS).toBeGreaterThan(0.7);
  expect(tally.calls / SCRIPTS).toBeGreaterThan(9);
  expect(tally.constructs.size).toBeGreaterThan(55);
  expect(tally.caught.size).toBeGreaterThan(8);
});

test("so do scripts whose variables and joints are mixed up", () => {
  const tally = new Tally();
  for (let seed = 1; seed <= 60; seed++) {
    const trial = scrambledTrial(seed);
    const comparison = compare(trial);
    if (comparison.difference) expect.fail(reportDifference(trial, comparison.difference));
    tally.add(trial.script, comparison);
  }
  expect(tally.codes.has("20007")).toBe(true);
});
