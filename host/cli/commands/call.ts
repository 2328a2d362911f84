import type { Command } from "commander";
import type { Client } from "../../client/index.js";
import { type ClientFlags, isObject, json, withClientFlags } from "../flags.js";
import { printResult } from "../output.js";

interface CallFlags extends ClientFlags {
  readonly peer?: string;
}

interface ServiceDescription {
  readonly function_signatures: readonly { name: string; arguments: [name: string, type: string][] }[];
}

export function addCallCommand(program: Command): void {
  const command = program
    .command("call")
    .description("call one function of a service")
    .argument("<service>", "the service's id or alias")
    .argument("<function>")
    .argument("[arguments]", "JSON: an array by position, an object by name, or the one argument")
    .option("--peer <id>", "the peer that has the service (default: the node)");
  withClientFlags(command).action(call);
}

async function call(service: string, fn: string, text: string | undefined, flags: CallFlags): Promise<void> {
  const given = json(text ?? "[]") ?? [];
  const { withClient } = await import("../connect.js");
  const { peer } = flags;
  const result = await withClient(flags, async (client) => {
    const args = isObject(given) ? byPosition(given, fn, await describe(client, service, peer)) : [given].flat();
    // The instruction that failed is ours, not the user's, so only the message is passed on.
    return client.call(service, fn, args, { peer }).catch((cause: Error) => {
      throw new Error(cause.message, { cause });
    });
  });
  printResult(result, flags);
}

async function describe(client: Client, service: string, peer?: string): Promise<ServiceDescription> {
  try {
    return (await client.call("srv", "get_interface", [service], { peer })) as ServiceDescription;
  } catch (cause) {
    throw new Error(`${(cause as Error).message}; only a deployed service takes arguments by name`, { cause });
  }
}

function byPosition(
  named: Record<string, unknown>,
  fn: string,
  { function_signatures }: ServiceDescription,
): unknown[] {
  const names = function_signatures.find(({ name }) => name === fn)?.arguments.map(([name]) => name);
  // The service's own error for an unknown function lists the ones that it has.
  if (!names) return [];
  const given = Object.keys(named);
  if (given.length !== names.length || !names.every((name) => given.includes(name))) {
    throw new Error(
      `${fn} takes (${names.join(", ")}), but got (${given.join(", ")}); to pass one record, put it in [ ]`,
    );
  }
  return names.map((name) => named[name]);
}
