// Reads a configuration file, with messages that say where it is wrong.
import { distance } from "fastest-levenshtein";
import { parse as parseLossless } from "lossless-json";
import { parse, TomlError } from "smol-toml";
import { z } from "zod";
import { ConfigError } from "../errors.js";
import { readTextFile } from "../text-file.js";

export async function readToml(path: string): Promise<unknown> {
  const text = await readTextFile(path);
  try {
    return parse(text);
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    const problem = cause.message.replace("Invalid TOML document: ", "").trimEnd();
    throw new ConfigError(`${path}:${cause.line}:${cause.column}: ${problem}`, { cause });
  }
}

/** A key that is null counts as left out. */
export async function readJson(path: string): Promise<unknown> {
  const text = await readTextFile(path);
  try {
    // JSON.parse does not always tell the position.
    parseLossless(text);
    return JSON.parse(text, (_, value) => value ?? undefined);
  } catch (cause) {
    const [problem, position = "0"] = (cause as Error).message.split(/ at position (?=\d+$)/);
    const lines = text.slice(0, Number(position)).split("\n");
    throw new ConfigError(`${path}:${lines.length}:${(lines.at(-1) ?? "").length + 1}: ${problem}`, { cause });
  }
}

/** Marine ignores a key that it does not know, so here that is a warning and no error. */
export function checkKeys<Schema extends z.ZodType>(
  path: string,
  content: unknown,
  schema: Schema,
  onWarning: (warning: string) => void,
): z.output<Schema> {
  const known = keysOf(schema);
  for (const { place, key, siblings } of unknownKeys(content, schema, [])) {
    const home = known.find((each) => each.at(-1) === key);
    const [nearest] = siblings.toSorted((a, b) => distance(key, a) - distance(key, b));
    const table = home?.slice(0, -1).join(".");
    const advice = home
      ? `it belongs ${table ? `under [${table}]` : "at the top of the file"}`
      : `did you mean ${nearest}?`;
    onWarning(`${path}: ${formatPlace([...place, key])} is not a known key, and is ignored; ${advice}`);
  }
  const { data, error } = schema.safeParse(content);
  if (!error) return data;
  const problems = error.issues.map(({ path: place, message }) =>
    [path, formatPlace(place), message.replace(/^Invalid \w+: /, "").replace("received undefined", "but it is missing")]
      .filter(Boolean)
      .join(": "),
  );
  throw new ConfigError(problems.join("\n"));
}

interface UnknownKey {
  readonly place: readonly PropertyKey[];
  readonly key: string;
  readonly siblings: readonly string[];
}

function unknownKeys(value: unknown, schema: unknown, place: readonly PropertyKey[]): UnknownKey[] {
  const shape = shapeOf(schema);
  if (!shape || typeof value !== "object" || value === null) return [];
  if (Array.isArray(value)) return value.flatMap((item, index) => unknownKeys(item, schema, [...place, index]));
  return Object.entries(value).flatMap(([key, inner]) =>
    Object.hasOwn(shape, key)
      ? unknownKeys(inner, shape[key], [...place, key])
      : { place, key, siblings: Object.keys(shape) },
  );
}

function keysOf(schema: unknown): string[][] {
  return Object.entries(shapeOf(schema) ?? {}).flatMap(([key, inner]) => [
    [key],
    ...keysOf(inner).map((rest) => [key, ...rest]),
  ]);
}

/** The keys of a table, or of each table in a list. */
function shapeOf(schema: unknown): Readonly<Record<string, unknown>> | undefined {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodArray) return shapeOf(schema.unwrap());
  return schema instanceof z.ZodObject ? schema.shape : undefined;
}

function formatPlace(place: readonly PropertyKey[]): string {
  return place
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`))
    .join("")
    .replace(/^\./, "");
}
