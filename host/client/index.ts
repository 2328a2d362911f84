export type { Tetraplet } from "../abi/call-parameters.js";
export { ConnectionError } from "../network/address.js";
export { ExpirationError, InterpreterError, ScriptError, ScriptSyntaxError, SendError } from "../particle/errors.js";
export type { CallContext } from "../particle/object-service.js";
export type { CallOptions, Returned, RunOptions } from "../particle/script-runner.js";
export { type Client, type ClientOptions, createClient } from "./client.js";
