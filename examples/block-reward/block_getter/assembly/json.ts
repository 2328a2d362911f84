/** The text of a member of a JSON object, without its quotes if it is a string. Empty if there is no such member. */
export function member(object: string, name: string): string {
  let depth = 0;
  let start = 0;
  let key = "";
  for (let at = 0; at < object.length; at++) {
    const character = object.charAt(at);
    if (character == '"') {
      for (at++; at < object.length && object.charAt(at) != '"'; at++) if (object.charAt(at) == "\\") at++;
    } else if (depth == 1 && (character == ":" || character == "," || character == "}")) {
      const text = object.slice(start, at).trim();
      const value = text.startsWith('"') ? text.slice(1, -1) : text;
      if (character != ":" && key == name) return value;
      key = character == ":" ? value : "";
      start = at + 1;
    } else if (character == "{" || character == "[") {
      if (depth++ == 0) start = at + 1;
    } else if (character == "}" || character == "]") {
      depth--;
    }
  }
  return "";
}
