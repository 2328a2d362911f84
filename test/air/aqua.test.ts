import { fileURLToPath } from "node:url";
import { compileFromPath } from "@fluencelabs/aqua-api";
import { expect, test } from "vitest";
import { aquaServices } from "./aqua/services.js";
import { compare } from "./differential/compare.js";
import { reportDifference } from "./differential/report.js";
import { callsOf } from "./network/network.js";
import { A, B, C, D } from "./network/peers.js";
import { WORDS } from "./network/services.js";

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
const { functions, errors } = await compileFromPath({
  filePath: path("aqua/programs.aqua"),
  imports: [path("../../node_modules")],
});

test("the sample programs compile", () => {
  expect(errors).toEqual([]);
  expect(Object.keys(functions)).toHaveLength(26);
});

for (const [name, { script }] of Object.entries(functions)) {
  test(`the Aqua function ${name} takes the same steps on our interpreter as on the published one`, () => {
    for (const seed of [0, 1, 2]) {
      const services = aquaServices({ "-relay-": B, peers: [B, C, D], text: WORDS[seed] });
      const trial = { script, peers: 4, seed, services, particleId: `${name}-${seed}` };
      const { steps, cutBy, difference } = compare(trial);

      if (difference) expect.fail(reportDifference(trial, difference));
      expect(cutBy).toBeUndefined();
      const answer = name === "uncaught" ? /^errorHandlingSrv\.error/ : /^callbackSrv\.response/;
      expect(callsOf(steps)).toContainEqual([A, expect.stringMatching(answer)]);
    }
  });
}
