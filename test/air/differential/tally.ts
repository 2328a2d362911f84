import { hasResultThatIsNotJson } from "../network/network.js";
import type { Comparison } from "./compare.js";
import { executedConstructs } from "./constructs.js";
import { LAST_SERVICE } from "./generator.js";

const CAUGHT = /(?<=^\{"error_code":)100\d\d/;

/** Measures how deep a set of trials went, since agreement on scripts that die early would prove little. */
export class Tally {
  scripts = 0;
  steps = 0;
  calls = 0;
  /** Scripts that reached their last call. */
  finished = 0;
  /** Each of these counts scripts. */
  readonly codes = new Map<string, number>();
  /** The codes of error objects that were passed to a service. */
  readonly caught = new Map<string, number>();
  readonly constructs = new Map<string, number>();
  readonly exceptions = new Map<string, number>();

  add(script: string, { steps, cutBy }: Comparison): void {
    const requests = steps.flatMap(({ outcome }) => outcome.requests);
    const services = new Set(requests.map(({ service }) => service));
    this.scripts++;
    this.steps += steps.length;
    this.calls += requests.length;
    if (services.has(LAST_SERVICE)) this.finished++;
    count(
      this.codes,
      steps.map(({ outcome }) => `${outcome.code}`),
    );
    count(this.constructs, executedConstructs(script, services));
    count(
      this.caught,
      requests.flatMap((request) => request.arguments.flatMap((text) => text.match(CAUGHT) ?? [])),
    );
    if (cutBy) count(this.exceptions, [`cut short: ${cutBy}`]);
    if (steps.some(hasResultThatIsNotJson)) {
      count(this.exceptions, ["one signature not compared: result that is not JSON"]);
    }
  }

  toString(): string {
    const each = (total: number) => (total / this.scripts).toFixed(1);
    const list = (counts: Map<string, number>) => [...counts].sort().map(([name, scripts]) => `${name} (${scripts})`);
    return [
      `${this.scripts} scripts, ${this.steps} steps in each of three networks`,
      `${each(this.steps)} steps and ${each(this.calls)} calls a script; ${each(this.finished * 100)}% ran to the end`,
      `Return codes (scripts): ${list(this.codes).join(", ")}`,
      `Errors caught and passed on (scripts): ${list(this.caught).join(", ")}`,
      `Executed (scripts): ${list(this.constructs).join(", ")}`,
      `Exceptions (scripts): ${list(this.exceptions).join(", ") || "none"}`,
    ].join("\n");
  }
}

function count(counts: Map<string, number>, names: Iterable<string>): void {
  for (const name of new Set(names)) counts.set(name, (counts.get(name) ?? 0) + 1);
}
