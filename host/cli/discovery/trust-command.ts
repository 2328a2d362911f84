import type { Command } from "commander";
import { wholeNumber, withClientFlags } from "../flags.js";
import { action } from "./action.js";

const trust = () => import("./trust.js");

export function addTrustCommand(program: Command): void {
  const group = program.command("trust").description("tell a node whom to trust, which ranks records and subscribers");
  const subcommand = (name: string, description: string): Command =>
    withClientFlags(group.command(name).description(description));
  const days = ["--days <days>", "how long the trust lasts", wholeNumber(1, 36_500), 365] as const;

  subcommand("root", "make a peer a root of the node's trust graph")
    .argument("[peer]", "a peer id (default: yours)")
    .option("--max-chain-length <steps>", "how many steps its trust may be passed on", wholeNumber(0, 16), 4)
    .option(...days)
    .action(action(trust, "root"));
  subcommand("add", "give a peer half your weight")
    .argument("<peer>", "a peer id")
    .option(...days)
    .action(action(trust, "add"));
  subcommand("revoke", "void every chain of trust in which you stand above a peer")
    .argument("<peer>", "a peer id")
    .action(action(trust, "revoke"));
  subcommand("weight", "show how much the node trusts a peer")
    .argument("[peer]", "a peer id (default: yours)")
    .action(action(trust, "weight"));
}
