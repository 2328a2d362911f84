import { readFileSync } from "node:fs";
import { cryptoModule } from "../../../host/abi/crypto-module.js";
import { compileModule, instantiateModule } from "../../../host/abi/module.js";
import { nodeCrypto } from "../../../host/runtime/crypto.js";
import { type Peer, testPeer } from "./peers.js";

export type InterpreterKind = "ours" | "reference";

/** One peer's instance of an interpreter. */
export interface Interpreter {
  readonly kind: InterpreterKind;
  readonly peer: Peer;
  /** After a trap, the next call gets a fresh instance. */
  call(name: string, parameters: unknown[]): unknown;
  memoryBytes(): number;
}

const compile = (path: string) => compileModule("air", readFileSync(new URL(`../../../${path}`, import.meta.url)));

const MODULES = {
  ours: await compile("artifacts/air.wasm"),
  reference: await compile("node_modules/@fluencelabs/avm/dist/avm.wasm"),
};

/** Both kinds run through the same ABI, as they do in a node. */
export function loadInterpreter(kind: InterpreterKind, index = 0): Interpreter {
  const peer = testPeer(index);
  const instantiate = () =>
    instantiateModule(MODULES[kind], { modules: { crypto: cryptoModule(nodeCrypto, peer.sign) } });
  let instance = instantiate();
  return {
    kind,
    peer,
    memoryBytes: () => instance.memoryBytes,
    call(name, parameters) {
      try {
        return instance.call(name, parameters);
      } catch (error) {
        instance = instantiate();
        throw error;
      }
    },
  };
}
