import { existsSync } from "node:fs";
import type { Command } from "commander";

export function addReplCommand(program: Command): void {
  program
    .command("repl")
    .description("call the modules of a service locally, from a terminal or a pipe")
    .argument("[config]", "the service's configuration (default: Config.toml, if there is one)")
    .action(async (config: string | undefined) => {
      const { runRepl } = await import("../repl/index.js");
      if (!(await runRepl(config ?? ["Config.toml"].find(existsSync)))) process.exitCode = 1;
    });
}
