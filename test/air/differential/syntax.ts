/** An instruction as far as shrinking and counting need to know it. */
export interface Instruction {
  /** Its name and operands. A bracketed group, such as a call's arguments, is a list that starts with its bracket. */
  readonly words: Word[];
  readonly children: Instruction[];
}

export type Word = string | string[];

const TOKEN = /"[^"]*"|\[\]|[()[\]]|(?:[^\s()[\]]|\[[^\]]*\])+/g;

export function parseScript(script: string): Instruction {
  const tokens = script.match(TOKEN) ?? [];
  let position = 0;

  function group(): string[] {
    const end = tokens.indexOf(tokens[position] === "(" ? ")" : "]", position);
    const inside = tokens.slice(position, end);
    position = end + 1;
    return inside;
  }

  function instruction(): Instruction {
    position++;
    const words: Word[] = [];
    const children: Instruction[] = [];
    while (tokens[position] !== ")") {
      const token = tokens[position];
      if (token === "(" && words[0] !== "call" && words[0] !== "ap") children.push(instruction());
      else if (words[0] === "call" && token === "[]") words.push([tokens[position++][0]]);
      else words.push(token === "(" || token === "[" ? group() : tokens[position++]);
    }
    position++;
    return { words, children };
  }

  return instruction();
}

/** On one line, or with an indent one instruction a line. */
export function printScript({ words, children }: Instruction, indent?: string): string {
  const deeper = indent === undefined ? undefined : `${indent}  `;
  const rest = children.map((child) => (deeper ? `\n${deeper}` : " ") + printScript(child, deeper));
  return `(${words.map(printWord).join(" ")}${rest.join("")})`;
}

function printWord(word: Word): string {
  if (typeof word === "string") return word;
  return `${word[0]}${word.slice(1).join(" ")}${word[0] === "(" ? ")" : "]"}`;
}
