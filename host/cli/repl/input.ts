// Where commands come from: a terminal, or a pipe.
import { createInterface } from "node:readline";
import { detectEncoding } from "../../build/decode-text.js";
import { MAX_TEXT_FILE_BYTES } from "../../runtime/text-file.js";
import { printProgress } from "../output.js";
import { commandNamed } from "./commands.js";
import { complete } from "./completion.js";
import { History } from "./history.js";
import { Entry, firstWord } from "./syntax.js";
import type { Workbench } from "./workbench.js";

export function entriesFromPipe(): AsyncIterable<string> {
  return entriesOf(linesOf(process.stdin));
}

/** Joins the lines of a command whose JSON spans several. */
async function* entriesOf(
  lines: AsyncIterable<string>,
  entry = new Entry(),
  prompt = (): void => {},
): AsyncGenerator<string> {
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

export async function* entriesFromTerminal(workbench: Workbench): AsyncGenerator<string> {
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

/** readline would take only UTF-8, and would turn a wrong byte into another argument without a word. */
async function* linesOf(input: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  const decode = (chunk?: Uint8Array): string => {
    try {
      return decoder?.decode(chunk, { stream: chunk !== undefined }) ?? "";
    } catch (cause) {
      throw new Error(`the input is not valid ${decoder?.encoding.toUpperCase()}; send it as UTF-8`, { cause });
    }
  };
  let unfinished = "";
  for await (const chunk of input) {
    decoder ??= new TextDecoder(detectEncoding(chunk), { fatal: true });
    const lines = decode(chunk).split(/[\r\n]/);
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    yield* lines;
    if (unfinished.length > MAX_TEXT_FILE_BYTES) throw new Error(`a line has over ${MAX_TEXT_FILE_BYTES} characters`);
  }
  yield unfinished + decode();
}
