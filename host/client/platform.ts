// What a client needs from Node.
import { nodeCrypto } from "../runtime/crypto.js";

export { nodeTransports as transports } from "../network/node-transports.js";
export { identityOf } from "../particle/node-identity.js";
export { threadedInterpreter as startInterpreter } from "../particle/threads/index.js";

export const primitives = nodeCrypto;
