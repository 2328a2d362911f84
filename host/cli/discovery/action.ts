import type { Command } from "commander";
import type { Client } from "../../client/index.js";
import type { ClientFlags } from "../flags.js";
import { printResult } from "../output.js";

export class DiscoveryError extends Error {
  override readonly name = "DiscoveryError";
}

type Work = (client: Client, flags: never, ...operands: never[]) => Promise<unknown>;

/** An action that connects, runs one function of a module with the command's flags and operands, and prints the result. */
export function action<Name extends string>(load: () => Promise<Record<NoInfer<Name>, Work>>, name: Name) {
  return async function (this: Command): Promise<void> {
    const [{ withClient }, module] = await Promise.all([import("../connect.js"), load()]);
    const flags = this.opts<ClientFlags>();
    const work = (client: Client) => module[name](client, flags as never, ...(this.processedArgs as never[]));
    printResult(await withClient(flags, work), flags);
  };
}
