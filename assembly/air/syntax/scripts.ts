import { allocatedBytes } from "../base/budget";
import { Cache } from "../base/cache";
import { Text } from "../base/text";
import { Parser } from "./parser";
import { Source } from "./source";
import { Script } from "./tree";

const SCRIPT_CACHE_BYTES = 4 << 20;

const scripts = new Cache<Script>(SCRIPT_CACHE_BYTES);

/** Null on failure, or when out of steps. */
export function parseScript(text: Text): Script | null {
  const known = scripts.get(text);
  if (known) return known;
  const before = allocatedBytes();
  const kept = text.detached();
  const script = new Parser(new Source(kept)).parse();
  if (script) scripts.put(kept, script, allocatedBytes() - before);
  return script;
}
