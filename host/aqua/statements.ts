/** A comment, a string (Aqua's have no escapes, and may span lines), a bracket or a line's end. */
const TOKEN = /--.*|"[^"]*"?|[()[\]{}\n]/g;

/** The lines of a text, with those left empty that only go on with a string or a bracket from the line before. */
export function statementLines(text: string): string[] {
  const starts = [true];
  let depth = 0;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === "\n") starts.push(depth === 0);
    else if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
    else for (const _ of token.matchAll(/\n/g)) starts.push(false);
  }
  return text.split("\n").map((line, index) => (starts[index] ? line : ""));
}
