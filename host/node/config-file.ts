// A node's settings as a TOML file. Its keys are the settings' names in snake case.
import { dirname, resolve } from "node:path";
import { closest } from "fastest-levenshtein";
import { stringify } from "smol-toml";
import { z } from "zod";
import { readToml } from "../runtime/config/parse.js";
import { NodeOptionError, type NodeSettings, nodeSettings } from "./options.js";

/** The part of JSON Schema that the settings use. */
interface Described {
  readonly properties?: Readonly<Record<string, Described>>;
  readonly items?: Described;
  readonly description?: string;
  readonly default?: unknown;
  readonly example?: unknown;
}

const described = z.toJSONSchema(nodeSettings, { io: "input" }) as Described;

const snakeCase = (name: PropertyKey): string =>
  String(name).replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);

/** Paths in the file start at its directory. A key that is not known is an error: it may be one that guards the node. */
export async function readNodeConfig(path: string): Promise<NodeSettings> {
  const fault = (problem: string): never => {
    throw new NodeOptionError(`${path}: ${problem}`);
  };
  const { data, error } = nodeSettings.safeParse(renamed(await readToml(path), described, "", fault));
  if (!data)
    return fault(error.issues.map((issue) => `${issue.path.map(snakeCase).join(".")}: ${issue.message}`).join("; "));

  const near = (file: string): string => resolve(dirname(path), file);
  // A bare name is looked for on PATH.
  const binary = (file: string): string => (/[\\/]/.test(file) ? near(file) : file);
  const binaries = Object.entries(data.binaries).map(([name, entry]) => [
    name,
    typeof entry === "string" ? binary(entry) : { ...entry, path: binary(entry.path) },
  ]);
  const [dataDir, interpreter] = [data.dataDir, data.interpreter].map((file) => file && near(file));
  return { ...data, dataDir, interpreter, binaries: Object.fromEntries(binaries) };
}

function renamed(
  value: unknown,
  { properties, items }: Described,
  path: string,
  fault: (problem: string) => never,
): unknown {
  if (Array.isArray(value)) return items ? value.map((item) => renamed(item, items, path, fault)) : value;
  if (!properties || typeof value !== "object" || value === null) return value;
  const names = new Map(Object.keys(properties).map((name) => [snakeCase(name), name]));
  const entries = Object.entries(value).map(([key, inner]) => {
    const name =
      names.get(key) ??
      fault(`there is no setting ${path}${key}; did you mean ${path}${closest(key, [...names.keys()])}?`);
    return [name, renamed(inner, properties[name] as Described, `${path}${key}.`, fault)];
  });
  return Object.fromEntries(entries);
}

/** Every setting with its explanation, at its default. It runs as it stands. */
export function commentedConfig(): string {
  return `# Settings of a Skerry node, for "skerry node --config FILE". Flags on the command line come first.\n\n${section(described)}`;
}

function section({ properties = {} }: Described): string {
  const isTable = ({ properties: inner, example }: Described): boolean =>
    inner !== undefined || typeof example === "object";
  const entries = Object.entries(properties).sort(([, a], [, b]) => Number(isTable(a)) - Number(isTable(b)));
  const commented = (text: string): string => text.trimEnd().replace(/^(?=.)/gm, "# ");
  const paragraphs = entries.map(([name, setting]) => {
    const key = snakeCase(name);
    const heading = setting.description ? `${commented(setting.description)}\n` : "";
    if (setting.properties) return `${heading}[${key}]\n${section(setting)}`;
    if (setting.example !== undefined) return `${heading}${commented(stringify({ [key]: setting.example }))}\n`;
    return `${heading}${stringify({ [key]: setting.default }).trimEnd()}\n`;
  });
  return paragraphs.join("\n");
}
