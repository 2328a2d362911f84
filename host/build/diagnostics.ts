import type { DiagnosticMessage, Range, Source } from "assemblyscript";
import { DiagnosticCategory } from "./compiler-enums.js";

/** Formats a compiler message as "file:line:column: error: text", with the line and a mark under the place. */
export function formatDiagnostic(
  { category, message, range, relatedRange }: DiagnosticMessage,
  sources: readonly Source[],
  nameOf: (source: Source) => string,
): string {
  // The compiler reports copies of its ranges, which have only the path of their source. Generated glue has no source.
  const locate = (place: Range | null, text: string): string | undefined => {
    const source = sources.find(({ normalizedPath }) => normalizedPath === place?.source.normalizedPath);
    return source && excerpt(source, place as Range, nameOf(source), text);
  };
  const text = `${category === DiagnosticCategory.Error ? "error" : "warning"}: ${message.replace(/^User-defined: /, "")}`;
  return [locate(range, text) ?? text, locate(relatedRange, "see also")].filter(Boolean).join("\n");
}

function excerpt(source: Source, { start, end }: Range, file: string, text: string): string {
  const line = source.lineAt(start);
  const column = source.columnAt();
  const code = source.text.split("\n")[line - 1] ?? "";
  const indent = code.slice(0, column - 1).replace(/[^\t]/g, " ");
  const mark = "^".repeat(Math.max(1, Math.min(end - start, code.length - indent.length)));
  return `${file}:${line}:${column}: ${text}\n  ${code}\n  ${indent}${mark}`;
}
