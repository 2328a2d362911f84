import type { Command } from "commander";
import { type TargetFlags, withTargetFlags } from "../flags.js";
import { printProgress, printResult } from "../output.js";

export function addRemoveCommand(program: Command): void {
  const command = program
    .command("remove")
    .description("remove a service with all its data, or a scheduled script")
    .argument("<id>", "the service's id or alias, or the script's id");
  withTargetFlags(command).action(remove);
}

async function remove(id: string, flags: TargetFlags): Promise<void> {
  const { withClient, withoutInstruction } = await import("../connect.js");
  const { peer } = flags;
  const kind = await withClient(flags, async (client) => {
    if (await client.call("script", "remove", [id], { peer })) return "script";
    await client.call("srv", "remove", [id], { peer });
    return "service";
  }).catch(withoutInstruction);
  if (flags.json) printResult({ removed: id, kind }, flags);
  else printProgress(`removed ${kind} ${id}`);
}
