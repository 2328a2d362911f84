import { loadInterpreter } from "../network/interpreters.js";
import { runNetwork } from "../network/network.js";
import { A, B, C } from "../network/peers.js";

/** Its data has every kind of state and of stored item by the time it leaves A. */
export const SAMPLE_SCRIPT = `
(seq
  (seq
    (seq (call "${A}" ("s" "record") [] record) (call "${A}" ("s" "word") [record.$.name] $words))
    (seq (ap "literal" $words) (canon "${A}" $words #words)))
  (seq
    (seq
      (seq (ap #words $nested) (canon "${A}" $nested #nested))
      (fold $words word (par (call "${A}" ("s" "echo") [word]) (next word)) (null)))
    (xor
      (call "${A}" ("s" "fail") [])
      (par (canon "${C}" $words #elsewhere) (call "${B}" ("s" "list") [record #nested] last)))))`;

const steps = [...runNetwork(SAMPLE_SCRIPT, [loadInterpreter("ours")])];

/** What A sends to B, and what it had a little earlier. */
export const SAMPLE_DATA = steps.at(-1).outcome.data;
export const EARLIER_DATA = steps.at(2).outcome.data;
