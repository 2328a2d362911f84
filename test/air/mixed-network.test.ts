import { expect, test } from "vitest";
import { type InterpreterKind, loadInterpreter } from "./network/interpreters.js";
import { runNetwork } from "./network/network.js";
import { A, B, C } from "./network/peers.js";

const script = `
(seq
  (call "${B}" ("directory" "records") [%init_peer_id% 1.0] records)
  (seq
    (fold records record
      (par (call record.$.peer ("greeter" "word") [record.$.tags.[1] records.length]) (next record)))
    (seq
      (par
        (call "${C}" ("left" "record") [] left)
        (seq (call "${B}" ("right" "index") [] right) (call "${C}" ("op" "noop") [])))
      (xor
        (seq (ap left.$.tags.[right] tag) (mismatch tag 0 (call "${C}" ("broken" "fail") [tag])))
        (call %init_peer_id% ("return" "word") [left.$.name %last_error%.$.error_code])))))`;

function calls(kinds: InterpreterKind[]) {
  const steps = [...runNetwork(script, kinds.map(loadInterpreter))];
  return steps.flatMap(({ peerId, outcome }) => outcome.requests.map((request) => ({ peerId, ...request })));
}

const expected = calls(["reference", "reference", "reference"]);

test("on the published interpreter alone, the script comes back with the error that it caught", () => {
  expect(expected.findLast(({ service }) => service === "return")).toMatchObject({
    peerId: A,
    arguments: [expect.any(String), "10000"],
    tetraplets: [[{ peer_pk: C, service_id: "left", lens: ".$.name" }], [{ peer_pk: C, service_id: "broken" }]],
  });
});

test.each<InterpreterKind[]>([
  ["ours", "reference", "ours"],
  ["reference", "ours", "reference"],
  ["reference", "reference", "ours"],
  ["ours", "ours", "ours"],
])("peers on %s, %s and %s make the same calls, with the same tetraplets", (...kinds) => {
  expect(calls(kinds)).toEqual(expected);
});
