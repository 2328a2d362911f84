import type { Command } from "commander";
import { wholeNumber, withClientFlags } from "../flags.js";
import { action } from "./action.js";

const resources = () => import("./resources.js");

export function addResourceCommand(program: Command): void {
  const resource = program.command("resource").description("make services findable by name, and find them");
  const subcommand = (name: string, description: string): Command =>
    withClientFlags(resource.command(name).description(description));
  const onResource = (name: string, description: string): Command =>
    subcommand(name, description)
      .argument("<resource>", "a resource's id, or its label")
      .option("--owner <peer>", "whose label it is (default: yours)");
  const provider = ["--provider <peer>", "the node that runs the service (default: the node you connect to)"] as const;

  subcommand("create", "create a resource that you own")
    .argument("<label>", "a name of your choice")
    .option("--closed", "take records only from you and from the holders of your permits")
    .option("--challenge <text>", "implies --closed; another text voids all earlier permits")
    .action(action(resources, "create"));
  onResource("permit", "let a peer register with your closed resource")
    .argument("<peer>", "the peer id that will register")
    .action(action(resources, "permit"));
  onResource("register", "name a node as a provider of a resource")
    .argument("[value]", "any text for those who find the record", "")
    .option("--service <id>", "the service's id or alias on that node")
    .option(...provider)
    .option("--permit <base58>", "the owner's permit, for a closed resource")
    .action(action(resources, "register"));
  onResource("unregister", "withdraw a record that you registered")
    .option(...provider)
    .action(action(resources, "unregister"));
  onResource("resolve", "list the providers of a resource, the most trusted first")
    .option("--ack <nodes>", "how many nodes must answer", wholeNumber(1, 20), 1)
    .action(action(resources, "resolve"));
}
