import { strictEqual } from "node:assert";
import { loadInterpreter } from "../../air/network/interpreters.js";
import { type Invocation, invoke, success } from "../../air/network/invoke.js";
import { A, B } from "../../air/network/peers.js";
import { medians, type Side } from "../measure.js";
import { Stopwatch } from "../particles/stopwatch.js";
import { atMost, duration, type Table, times } from "../table.js";

const TARGET = 15;

const stopwatch = new Stopwatch();
const sender = loadInterpreter("ours", 0);
const receiver = stopwatch.watch(loadInterpreter("ours", 1));

const numbered = (count: number, item: (index: number) => unknown) =>
  Array.from({ length: count }, (_, at) => item(at));
const report = (count: string) => `(call "${B}" ("report" "count") [${count}])`;

/** The run that peer B makes when the particle arrives from A, whose calls are answered by `answer`. */
function arrival(script: string, particleId: string, answer: (callId: number) => unknown): Invocation {
  let outcome = invoke(sender, { script, particleId });
  while (outcome.requests.length > 0) {
    const results = Object.fromEntries(outcome.requests.map(({ id }) => [id, success(answer(id))]));
    outcome = invoke(sender, { script, particleId, previous: outcome.data, results });
  }
  return { script, particleId, data: outcome.data };
}

/** Each case makes, for a size and a new particle, a run that ends by reporting that size. */
const CASES: Record<string, [size: number, prepare: (size: number, id: string) => Invocation]> = {
  "instructions in the script": [
    500,
    (size, id) => {
      const steps = numbered(size, (index) => `(seq (ap ${index + 1} ${id}-${index}) `);
      return { script: `${steps.join("")}${report(`${id}-${size - 1}`)}${")".repeat(size)}`, particleId: id };
    },
  ],
  "records in one value of the data": [
    1000,
    (size, id) => {
      const script = `(seq (call "${A}" ("store" "all") [] all) (seq (ap all.$.[${size - 1}] last) ${report("last.$.n")}))`;
      return arrival(script, id, () => numbered(size, (index) => ({ n: index + 1, text: `${id} record ${index}` })));
    },
  ],
  "call results in the data": [
    300,
    (size, id) => {
      const script = `(seq (call "${A}" ("store" "keys") [] keys)
        (seq (fold keys key (par (call "${A}" ("store" "get") [key] $values) (next key)))
          (seq (canon "${B}" $values #values) ${report("#values.length")})))`;
      return arrival(script, id, (callId) => (callId === 1 ? numbered(size, (index) => index) : `${id} ${callId}`));
    },
  ],
  "values in a folded stream": [
    1000,
    (size, id) => {
      const script = `(seq (call "${A}" ("store" "keys") [] keys)
        (seq (fold keys key (seq (ap key $first) (next key)))
          (seq (fold $first value (seq (ap value $second) (next value)) (null))
            (seq (canon "${B}" $second #second) ${report("#second.length")}))))`;
      return arrival(script, id, () => numbered(size, (index) => `${id} ${index}`));
    },
  ],
};

export default async function (): Promise<Table[]> {
  const rows: Table["rows"] = [];
  for (const [name, [size, prepare]] of Object.entries(CASES)) {
    const side =
      (count: number): Side =>
      (round) => {
        const invocation = prepare(count, `p${rows.length}-${count}-${round}`);
        return stopwatch.time(() => strictEqual(invoke(receiver, invocation).requests[0]?.arguments[0], `${count}`));
      };
    const [small, large] = await medians(side(size), side(size * 10));
    rows.push({
      "What grows": name,
      Size: `${size}`,
      "One run": duration(small),
      "At ten times the size": duration(large),
      Ratio: times(large / small),
      Target: atMost(TARGET, large / small),
    });
  }
  return [{ title: "Growth: one run of our interpreter on a particle that it has not seen", rows }];
}
