import type { DiagnosticMessage, Range } from "assemblyscript";
import { DiagnosticCategory } from "./compiler-enums.js";

/** Formats a compiler message as "file:line:column: error: text", with the line and a mark under the place. */
export function formatDiagnostic(diagnostic: DiagnosticMessage, nameOf: (range: Range) => string): string {
  const { category, message, range, relatedRange } = diagnostic;
  const text = `${category === DiagnosticCategory.Error ? "error" : "warning"}: ${message}`;
  if (!range) return text;
  const excerpts = [excerpt(range, nameOf(range), text)];
  if (relatedRange) excerpts.push(excerpt(relatedRange, nameOf(relatedRange), "see also"));
  return excerpts.join("\n");
}

function excerpt({ source, start, end }: Range, file: string, text: string): string {
  const line = source.lineAt(start);
  const column = source.columnAt();
  const code = source.text.split("\n")[line - 1] ?? "";
  const indent = code.slice(0, column - 1).replace(/[^\t]/g, " ");
  const mark = "^".repeat(Math.max(1, Math.min(end - start, code.length - indent.length)));
  return `${file}:${line}:${column}: ${text}\n  ${code}\n  ${indent}${mark}`;
}
