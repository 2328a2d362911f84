/** Trims a name and starts each of its words with a capital. */
export function tidy(name: string): string {
  const words = name.split(" ").filter((word) => word.length > 0);
  assert(words.length > 0, "a name cannot be empty");
  return words.map<string>((word) => word.charAt(0).toUpperCase() + word.slice(1)).join(" ");
}
