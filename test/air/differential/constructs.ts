import { type Instruction, parseScript, type Word } from "./syntax.js";

/**
 * Names the forms of instruction and operand that a script is sure to have executed, given the services it called:
 * those that hold such a call, and those that come first in something that was executed.
 */
export function executedConstructs(script: string, calledServices: ReadonlySet<string>): string[] {
  const holdsCall = ({ words, children }: Instruction): boolean =>
    words[0] === "call" ? calledServices.has(words[2][1].slice(1, -1)) : children.some(holdsCall);

  /** `passed`: the instruction ran to its end without an error, so both sides of a `seq` did. */
  function visit(instruction: Instruction, passed: boolean): string[] {
    const { words, children } = instruction;
    const [name] = words;
    const inner = children.flatMap((child, index) => {
      if (name === "seq" && index === 0) return visit(child, passed || holdsCall(children[1]));
      const sure = name === "par" || name === "new" || (name === "xor" && index === 0) || (name === "seq" && passed);
      return sure || holdsCall(child) ? visit(child, passed && (name === "seq" || name === "new")) : [];
    });
    return [...formsOf(instruction), ...inner];
  }
  return visit(parseScript(script), false);
}

function formsOf({ words, children }: Instruction): string[] {
  const [name, first, second, third, fourth] = words;
  const forms = (role: string, operands: Word) => [operands].flat().map((word) => `${role} ${formOf(word)}`);
  switch (name) {
    case "call":
      return [...forms("peer", first), ...forms("value", third.slice(1)), ...forms("call into", fourth ?? "")];
    case "ap":
      return Array.isArray(first) ? forms("key", first[1]) : forms("ap into", second);
    case "canon":
      return forms(`canon ${formOf(second)} into`, third);
    case "fold":
      return [`fold ${formOf(first)}`, ...(children[1] ? ["last instruction"] : [])];
    case "new":
    case "fail":
      return forms(name, first);
    default:
      return [name as string];
  }
}

const FORMS = Object.entries({
  nothing: /^$/,
  string: /^"/,
  "[]": /^\[/,
  int: /^[+-]?\d+$/,
  float: /^[+-]?\d+\./,
  bool: /^(true|false)$/,
  "#%canonmap": /^#%/,
  "#canon": /^#/,
  $stream: /^\$/,
  "%map": /^%[^%]*$/,
});

function formOf(word: Word): string {
  const text = word as string;
  const [head] = text.split(".");
  const base = FORMS.find(([, pattern]) => pattern.test(text))?.[0] ?? (/^[%:]/.test(text) ? head : "scalar");
  if (base === "string" || base === "float" || head === text) return base;
  return base + (text === `${head}.length` ? ".length" : ".$");
}
