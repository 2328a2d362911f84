import type { Command } from "commander";
import type { InterfaceDescription } from "../../abi/describe.js";
import { type TargetFlags, withTargetFlags } from "../flags.js";
import { printResult } from "../output.js";

export function addInterfaceCommand(program: Command): void {
  const command = program
    .command("interface")
    .description("show the functions and records of a service")
    .argument("<service>", "the service's id or alias");
  withTargetFlags(command).action(async (service: string, flags: TargetFlags) => {
    const { callOnce } = await import("../connect.js");
    printResult((await callOnce(flags, "srv", "get_interface", service)) as InterfaceDescription, flags);
  });
}
