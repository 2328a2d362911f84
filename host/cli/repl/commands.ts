import { describeInterface } from "../../abi/describe.js";
import { stringifyJson } from "../../abi/json.js";
import { formatInterface } from "../../aqua/interface.js";
import { formatBytes } from "../../runtime/limits.js";
import { environmentOf } from "../../runtime/plan.js";
import { printProgress, printTable, printText } from "../output.js";
import { callParametersOf } from "./call-parameters.js";
import { firstWord, jsonValues, unquoted } from "./syntax.js";
import type { Workbench } from "./workbench.js";

export type Outcome = "failed" | "quit" | undefined;

interface ReplCommand {
  /** Its first letter will do. */
  readonly name: string;
  /** Those in brackets may be left out. The last takes the rest of the line. */
  readonly takes: readonly string[];
  readonly does: string;
  run(text: string, workbench: Workbench): Promise<Outcome>;
}

type Action = (workbench: Workbench, ...words: string[]) => Promise<Outcome> | Promise<void>;

/** A longer result is indented in a terminal. */
const MAX_ONE_LINE_RESULT = 100;

export const COMMANDS: readonly ReplCommand[] = [
  command("new", ["[CONFIG]"], "start the service of a Config.toml, or an empty one", (workbench, config) =>
    change(workbench, workbench.open(unquoted(config) || undefined)),
  ),
  command(
    "load",
    ["NAME", "FILE.wasm"],
    "add a module, with the grants of FILE.json beside it",
    (workbench, name, path) => change(workbench, workbench.load(name, unquoted(path))),
  ),
  command("unload", ["MODULE"], "take a module out", (workbench, name) => change(workbench, workbench.unload(name))),
  command("reload", [], "start afresh, as happens by itself when a file changes", (workbench) =>
    change(workbench, workbench.reload()),
  ),
  command("call", ["MODULE", "FUNCTION", "[ARGS [CALL_PARAMETERS]]"], "call a function; JSON may span lines", call),
  command("interface", ["[MODULE]"], "show functions and records", showInterface),
  command("stats", [], "show each module's role and memory", showStats),
  command("envs", ["MODULE"], "show a module's environment", async (workbench, name) => {
    await workbench.service();
    const variables = environmentOf(workbench.definitionOf(name), workbench.name);
    for (const [key, value] of Object.entries(variables)) printText(`${key}=${value}`);
  }),
  command("fs", ["MODULE"], "show a module's directories", async (workbench, name) => {
    await workbench.service();
    const directories = Object.entries(workbench.definitionOf(name).mappedDirs ?? {});
    printText(directories.map(([guest, host]) => `${guest} => ${host}`).join("\n") || `${name} has no directory`);
  }),
  command("help", [], "show this", async () => showHelp()),
  command("quit", [], "leave", async () => "quit" as const),
];

export function commandNamed(word: string): ReplCommand | undefined {
  return COMMANDS.find(({ name }) => word === name || word === name[0]);
}

function command(name: string, takes: readonly string[], does: string, action: Action): ReplCommand {
  async function run(text: string, workbench: Workbench): Promise<Outcome> {
    let rest = text;
    const words = takes.map((_, index) => {
      const [word, after] = index < takes.length - 1 ? firstWord(rest) : [rest, ""];
      rest = after;
      return word;
    });
    if (rest || takes.some((each, index) => !each.startsWith("[") && !words[index])) {
      throw new Error(`usage: ${[name, ...takes].join(" ")}`);
    }
    return (await action(workbench, ...words)) ?? undefined;
  }
  return { name, takes, does, run };
}

async function change(workbench: Workbench, done: Promise<void>): Promise<void> {
  await done;
  printText(workbench.summary());
}

/** A failure is the call's outcome as much as a result is, so both go to stdout. */
async function call(workbench: Workbench, module: string, fn: string, json: string): Promise<Outcome> {
  try {
    const [args, given = {}, ...excess] = jsonValues(json);
    if (excess.length > 0) throw new Error("the arguments must be one JSON value, such as [1, 2]");
    const [parameters, service] = [callParametersOf(given), await workbench.service()];
    const started = performance.now();
    const result = (await service.call(fn, args, parameters, { module })) ?? null;
    const elapsed = performance.now() - started;
    const line = stringifyJson(result);
    printText(`result: ${process.stdout.isTTY && line.length > MAX_ONE_LINE_RESULT ? indented(result) : line}`);
    printProgress(`  elapsed time: ${elapsed.toFixed(2)} ms`);
    return undefined;
  } catch (error) {
    printText(`call failed with: ${(error as Error).message}`);
    return "failed";
  }
}

/** Lists of numbers stay on one line, since most are bytes. */
function indented(value: unknown): string {
  return stringifyJson(value, 2).replace(/\[\n[\d\s,.e+-]+\]/g, (list) => list.replace(/\s+/g, ""));
}

async function showInterface(workbench: Workbench, only: string): Promise<void> {
  const { modules } = await workbench.service();
  if (only) workbench.definitionOf(only);
  const shown = modules.filter(({ name }) => !only || name === only);
  printText(
    shown.map((each) => formatInterface(`${each.name} (${each.role})`, describeInterface(each.interface))).join("\n\n"),
  );
}

async function showStats(workbench: Workbench): Promise<void> {
  const service = await workbench.service();
  const memory = await service.memory();
  const rows = service.modules.map(({ name, role }) => [name, role, formatBytes(memory[name] ?? 0)]);
  printTable([["MODULE", "ROLE", "MEMORY"], ...rows]);
}

function showHelp(): void {
  printTable(COMMANDS.map(({ name, takes, does }) => [`${name[0]}, ${[name, ...takes].join(" ")}`, does]));
  printText(`
ARGS is an array by position, an object by name, or the one argument. CALL_PARAMETERS may have any of
{"particle": {"initPeerId": "…", "id": "…"}, "ownerId": "…", "serviceId": "…", "hostId": "…", "tetraplets": [[…]]}`);
}
