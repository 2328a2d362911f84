import { spend } from "../base/budget";
import { Char, isDigit } from "../base/characters";
import { Text } from "../base/text";
import { Json } from "./json";

/** Equal values have equal texts, with one exception: 0.0 equals -0.0. */
export function jsonEquals(first: Json, second: Json): bool {
  const left = first.text;
  const right = second.text;
  if (left.equals(right)) return true;
  let inString = false;
  let escaped = false;
  let leftIndex = 0;
  let rightIndex = 0;
  for (; leftIndex < left.length; leftIndex++, rightIndex++) {
    if (!inString && isNegativeZero(left, leftIndex)) leftIndex++;
    if (!inString && isNegativeZero(right, rightIndex)) rightIndex++;
    const char = left.at(leftIndex);
    if (char != right.at(rightIndex)) break;
    if (char == Char.Quote && !escaped) inString = !inString;
    escaped = !escaped && char == Char.Backslash;
  }
  spend(3 * leftIndex);
  return leftIndex == left.length && rightIndex == right.length;
}

@inline
function isNegativeZero(text: Text, index: i32): bool {
  return text.at(index) == Char.Minus && text.hasAt(index, "-0.0") && !isDigit(text.at(index + 4));
}
