@external("names", "tidy")
declare function tidy(name: string): string;

export function greeting(name: string): string {
  return `Hi, ${tidy(name)}`;
}
