// What a client needs from Node.
import { randomBytes } from "node:crypto";
import type { Libp2pOptions } from "libp2p";
import { compileModule } from "../abi/module.js";
import { packageFile } from "../build/package-files.js";
import { nodeTransports } from "../network/node-transports.js";
import { type Identity, KEY_BYTES, peerIdOf } from "../particle/identity.js";
import { InlineInterpreter, type Interpreter } from "../particle/interpreter.js";
import { nodeCrypto, nodeSigner, publicKeyOfSeed } from "../runtime/crypto.js";
import { readUserFile } from "../runtime/text-file.js";

const MAX_INTERPRETER_BYTES = 64 * 2 ** 20;

export const primitives = nodeCrypto;

export function transports(): Libp2pOptions["transports"] {
  return nodeTransports();
}

export function identityOf(seed: Uint8Array = randomBytes(KEY_BYTES)): Identity {
  return { seed, peerId: peerIdOf(publicKeyOfSeed(seed)), sign: nodeSigner(seed) };
}

export async function startInterpreter(
  identity: Identity,
  file = packageFile("artifacts/air.wasm"),
): Promise<Interpreter> {
  const module = await compileModule("air", await readUserFile(file, MAX_INTERPRETER_BYTES));
  return new InlineInterpreter(module, identity, primitives);
}
