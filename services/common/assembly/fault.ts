/** Why something is refused, or null if it is not. Checks chain with `||`. */
export type Fault = string | null;

/** Null cannot cross a module's border, so a fault crosses as text that is empty for none. */
export function asFault(text: string): Fault {
  return text.length > 0 ? text : null;
}

export function asText(fault: Fault): string {
  return fault ? fault : "";
}

/** A result of type T with `success` and `error` set, and every other field empty. */
export function resultOf<T>(fault: Fault): T {
  const result = instantiate<T>();
  result.success = fault === null;
  result.error = asText(fault);
  return result;
}

export function sizeFault(what: string, size: i32, limit: i32, unit: string = "bytes"): Fault {
  return size > limit ? `${what} is too large: ${size} ${unit}, and the limit is ${limit}` : null;
}

export function textFault(what: string, text: string, limit: i32): Fault {
  return sizeFault(what, String.UTF8.byteLength(text), limit);
}

/** A caller's text, cut to a length that an error may quote. */
export function excerpt(text: string): string {
  return text.length > 256 ? `${text.slice(0, 256)}…` : text;
}
