import { createInterface, type Interface } from "node:readline";
import { printFailure, printProgress } from "../output.js";
import { commandNamed, type Outcome } from "./commands.js";
import { complete } from "./completion.js";
import { History } from "./history.js";
import { Entry, firstWord } from "./syntax.js";
import { Workbench } from "./workbench.js";

/** Reads commands until `quit` or the end of input. Tells whether all that came from a pipe succeeded. */
export async function runRepl(config: string | undefined): Promise<boolean> {
  const workbench = new Workbench();
  try {
    await workbench.open(config);
    if (!process.stdin.isTTY) return await runAll(entriesOf(createInterface({ input: process.stdin })), workbench);
    await runAll(entriesFromTerminal(workbench), workbench);
    return true;
  } finally {
    await workbench.close();
    process.stdin.destroy();
  }
}

async function runAll(entries: AsyncIterable<string>, workbench: Workbench): Promise<boolean> {
  let succeeded = true;
  for await (const text of entries) {
    const outcome = await runOne(text, workbench);
    if (outcome === "quit") break;
    if (outcome === "failed") succeeded = false;
  }
  return succeeded;
}

async function runOne(text: string, workbench: Workbench): Promise<Outcome> {
  const [name, rest] = firstWord(text);
  try {
    const command = commandNamed(name);
    if (!command) throw new Error(`there is no command "${name}"; "help" lists them`);
    return await command.run(rest, workbench);
  } catch (error) {
    printFailure(error);
    return "failed";
  }
}

/** Joins the lines of a command whose JSON spans several. */
async function* entriesOf(lines: Interface, entry = new Entry(), prompt = (): void => {}): AsyncGenerator<string> {
  prompt();
  for await (const line of lines) {
    // No JSON starts with a command's name, so a bracket that was left open costs one command and not the rest.
    if (entry.isOpen && commandNamed(firstWord(line)[0])) yield entry.take();
    if (entry.isOpen || !/^\s*(#|$)/.test(line)) {
      entry.add(line);
      if (!entry.isOpen) yield entry.take();
    }
    prompt();
  }
  if (entry.isOpen) yield entry.take();
}

async function* entriesFromTerminal(workbench: Workbench): AsyncGenerator<string> {
  const [history, entry] = [new History(), new Entry()];
  const terminal = createInterface({
    input: process.stdin,
    output: process.stderr,
    ...history.readlineOptions(),
    completer: (line: string) => complete(line, workbench),
  });
  let isClosed = false;
  const prompt = (): void => {
    terminal.setPrompt(entry.isOpen ? "... " : `${workbench.name}> `);
    if (!isClosed) terminal.prompt();
  };
  terminal.on("close", () => {
    isClosed = true;
  });
  terminal.on("SIGINT", () => {
    const wasEmpty = entry.take() === "" && terminal.line === "";
    terminal.write(null, { ctrl: true, name: "e" });
    terminal.write(null, { ctrl: true, name: "u" });
    printProgress(wasEmpty ? '\n("quit" or Ctrl-D leaves)' : "^C");
    prompt();
  });
  printProgress(`${workbench.summary()}; "help" lists the commands, and Tab completes them`);
  try {
    for await (const text of entriesOf(terminal, entry, prompt)) {
      history.record(text);
      yield text;
    }
    // Ctrl-D leaves the cursor behind the prompt.
    printProgress("");
  } finally {
    terminal.close();
  }
}
