export function greet(from: string, to: string): string {
  return `Hello, ${to}! Greetings from ${from}.`;
}
