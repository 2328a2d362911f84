import type { Command } from "commander";
import { type ClientFlags, withClientFlags } from "../flags.js";
import { printProgress, printResult } from "../output.js";

export function addDeployCommand(program: Command): void {
  const command = program
    .command("deploy")
    .description("build a service, upload its modules and blueprint, and create it on a node")
    .argument("[config]", "the service's configuration", "Config.toml")
    .option("--alias <name>", "a name to call the service by");
  withClientFlags(command).action(deploy);
}

async function deploy(config: string, flags: ClientFlags & { alias?: string }): Promise<void> {
  const { readServiceDefinition } = await import("../../runtime/index.js");
  const { deployService } = await import("../../node/deploy.js");
  const { withClient } = await import("../connect.js");
  const definition = await readServiceDefinition(config);
  const options = { alias: flags.alias, ttl: flags.ttl, onProgress: printProgress };
  printResult(await withClient(flags, (client) => deployService(client, definition, options)), flags);
}
