import type { Command } from "commander";
import type { ServiceDefinition } from "../../runtime/definition.js";
import { type TargetFlags, withTargetFlags } from "../flags.js";
import { printProgress, printResult } from "../output.js";
import { SHOW_BUILDS } from "./build.js";

export interface DeployFlags extends TargetFlags {
  readonly alias?: string;
  readonly register?: string;
}

export function addDeployCommand(program: Command): void {
  const command = program
    .command("deploy")
    .description("build a service, upload its modules and blueprint, and create it on a node")
    .argument("[config]", "the service's configuration", "Config.toml")
    .option("--alias <name>", "a name to call the service by")
    .option("--register <label>", "make the service findable in the registry, under a label of yours");
  withTargetFlags(command).action(async (config: string, flags: DeployFlags) => {
    const { readServiceDefinition } = await import("../../runtime/index.js");
    await deploy(await readServiceDefinition(config, SHOW_BUILDS), flags);
  });
}

export async function deploy(definition: ServiceDefinition, flags: DeployFlags): Promise<void> {
  const { alias, ttl, peer, register } = flags;
  if (peer !== undefined && register !== undefined)
    throw new Error("--register needs --node to be the node itself, not --peer");
  const { deployService } = await import("../../node/deploy.js");
  const { withClient, withoutInstruction } = await import("../connect.js");
  const deployment = await withClient(flags, async (client) => {
    const deployed = await deployService(client, definition, { alias, ttl, peer, onProgress: printProgress });
    if (register === undefined) return deployed;
    const { registerDeployed } = await import("../discovery/resources.js");
    return { ...deployed, resourceId: await registerDeployed(client, register, deployed.serviceId) };
  }).catch(withoutInstruction);
  printResult(deployment, flags);
}
