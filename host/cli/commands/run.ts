import type { Command } from "commander";
import type { Returned } from "../../client/index.js";
import { readTextFile } from "../../runtime/text-file.js";
import { type ClientFlags, jsonObject, withClientFlags } from "../flags.js";
import { printResult } from "../output.js";

interface RunFlags extends ClientFlags {
  readonly data?: Record<string, unknown>;
  readonly wait?: boolean;
}

export function addRunCommand(program: Command): void {
  const command = program
    .command("run")
    .description("run an AIR script, and print what it passes to returnService.run")
    .argument("<file>")
    .option("--data <json>", "an object whose keys are the script's variables", jsonObject)
    .option("--wait", "go on until the TTL ends, for the results of slower par branches");
  withClientFlags(command).action(runAir);
}

async function runAir(file: string, flags: RunFlags): Promise<void> {
  const script = await readTextFile(file);
  const { withClient } = await import("../connect.js");
  const onReturn = (returned: Returned): void => printResult(flags.json ? returned : returned.args, flags);
  await withClient(flags, (client) => client.run(script, { data: flags.data, wait: flags.wait, onReturn }));
}
