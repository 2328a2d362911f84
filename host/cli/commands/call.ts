import type { Command } from "commander";
import type { InterfaceDescription } from "../../abi/describe.js";
import type { Client } from "../../client/index.js";
import { isObject, json, type TargetFlags, withTargetFlags } from "../flags.js";
import { printResult } from "../output.js";
import { withTrace } from "../trace-view.js";

interface CallFlags extends TargetFlags {
  readonly trace?: boolean;
}

export function addCallCommand(program: Command): void {
  const command = program
    .command("call")
    .description("call one function of a service")
    .argument("<service>", "the service's id or alias")
    .argument("<function>")
    .argument("[arguments]", "JSON: an array by position, an object by name, or the one argument")
    .option("--trace", "show the particle's way, hop by hop");
  withTargetFlags(command).action(call);
}

async function call(service: string, fn: string, text: string | undefined, flags: CallFlags): Promise<void> {
  const given = json(text ?? "[]") ?? [];
  const { withClient, withoutInstruction } = await import("../connect.js");
  const { peer } = flags;
  const result = await withClient(flags, async (client) => {
    const args = isObject(given) ? byPosition(given, fn, await describe(client, service, peer)) : [given].flat();
    return withTrace(flags.trace, (trace) => client.call(service, fn, args, { peer, trace })).catch(withoutInstruction);
  });
  printResult(result, flags);
}

async function describe(client: Client, service: string, peer?: string): Promise<InterfaceDescription> {
  try {
    return (await client.call("srv", "get_interface", [service], { peer })) as InterfaceDescription;
  } catch (cause) {
    throw new Error(`${(cause as Error).message}; only a deployed service takes arguments by name`, { cause });
  }
}

function byPosition(
  named: Record<string, unknown>,
  fn: string,
  { function_signatures }: InterfaceDescription,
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
