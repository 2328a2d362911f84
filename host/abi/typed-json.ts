import { stringifyJson } from "./json.js";
import { perType } from "./layout.js";
import type { ValueType } from "./types.js";

const hasFloat = perType((type): boolean => {
  if (type.kind === "array") return hasFloat(type.element);
  return type.kind === "record" ? type.fields.some((field) => hasFloat(field.type)) : /^f\d/.test(type.kind);
});

/** JSON in which a whole float is still a float: to AIR, 2.0 and 2 are different values. */
export function stringifyAs(type: ValueType | undefined, value: unknown): string {
  if (!type || !hasFloat(type)) return stringifyJson(value);
  if (type.kind === "array") return `[${(value as unknown[]).map((item) => stringifyAs(type.element, item))}]`;
  if (type.kind !== "record") return Object.is(value, -0) ? "-0.0" : JSON.stringify(value).replace(/^-?\d+$/, "$&.0");
  const record = value as Record<string, unknown>;
  return `{${type.fields.map((field) => `${JSON.stringify(field.name)}:${stringifyAs(field.type, record[field.name])}`)}}`;
}
