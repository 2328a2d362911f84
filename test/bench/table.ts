export interface Table {
  readonly title: string;
  /** From heading to cell. The first row has every column. */
  readonly rows: Record<string, string>[];
}

/** As Markdown, ready for the docs. */
export function formatTable({ title, rows }: Table): string {
  const headings = Object.keys(rows[0]);
  const body = rows.map((row) => headings.map((heading) => row[heading] ?? ""));
  const widths = headings.map((heading, column) => Math.max(heading.length, ...body.map((row) => row[column].length)));
  const line = (cells: string[]) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [`${title}\n`, ...[headings, widths.map((width) => "-".repeat(width)), ...body].map(line)].join("\n");
}

const threeDigits = (value: number) => `${Number(value.toPrecision(3))}`;

export function duration(milliseconds: number): string {
  return milliseconds < 1 ? `${threeDigits(milliseconds * 1000)} µs` : `${threeDigits(milliseconds)} ms`;
}

export function times(ratio: number): string {
  return `${threeDigits(ratio)}×`;
}

export function atLeast(target: number, ratio: number): string {
  return `at least ${times(target)}: ${ratio >= target ? "met" : "MISSED"}`;
}

export function atMost(target: number, ratio: number): string {
  return `at most ${times(target)}: ${ratio <= target ? "met" : "MISSED"}`;
}
