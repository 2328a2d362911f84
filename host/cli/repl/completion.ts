import { COMMANDS, commandNamed } from "./commands.js";
import type { Workbench } from "./workbench.js";

/** What the last word of a line can become, and that word. */
export function complete(line: string, workbench: Pick<Workbench, "modules">): [string[], string] {
  const words = line.trimStart().split(/\s+/);
  const last = words.pop() as string;
  const fitting = candidates(words, workbench).filter((word) => word.startsWith(last));
  return [fitting.map((word) => `${word} `), last];
}

function candidates([name, ...rest]: string[], { modules }: Pick<Workbench, "modules">): string[] {
  if (name === undefined) return COMMANDS.map((command) => command.name);
  const expected = commandNamed(name)?.takes[rest.length];
  if (expected?.includes("MODULE")) return modules.map((module) => module.name);
  if (expected !== "FUNCTION") return [];
  return modules.find((module) => module.name === rest[0])?.interface.exports.map((each) => each.name) ?? [];
}
