// The commands of fldist, Fluence's first command line, for scripts that still call them.
import type { Command } from "commander";
import { MAX_TTL_MS } from "../../particle/particle.js";
import { type TargetFlags, wholeNumber } from "../flags.js";
import { showKey } from "./key.js";
import { list } from "./list.js";

interface FldistFlags extends TargetFlags {
  readonly nodeId?: string;
}

export function addFldistCommands(program: Command): void {
  const command = (name: string, description: string): Command =>
    program.command(name).helpGroup("For users of fldist:").description(description);
  const remote = (name: string, description: string): Command =>
    command(name, description)
      .option("--node-addr, --node <multiaddr>", "the node to connect to (default: the local node)")
      .option("--node-id <id>", "the node to act on (default: that one)")
      .option("-s, --seed <base58>", "the 32-byte seed of the key to act with")
      .option("--ttl <ms>", "how long a particle may live", wholeNumber(1, MAX_TTL_MS))
      .option("--json", "print one JSON value a line");

  remote("get_modules", "as list modules --json").action((flags: FldistFlags) =>
    list("modules", { ...modern(flags), json: true }),
  );
  command("create_keypair", "as key --new --json").action(() => showKey({ new: true, json: true }));
}

function modern(flags: FldistFlags): TargetFlags {
  return { ...flags, peer: flags.nodeId };
}
