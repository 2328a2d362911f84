// The calling convention, in both directions. Each conversion is put together once for a signature.
//
// Arguments are wasm values, with a length after each pointer that has one. A scalar result is the wasm result; any
// other is left in the module's two result registers.
import type { Guest } from "./guest.js";
import { hasLength, isComplex } from "./layout.js";
import { type Lift, lifterOf, plainLifterOf } from "./lift.js";
import { lowererOf } from "./lower.js";
import type { Signature } from "./types.js";

type WasmValue = number | bigint;
export type WasmFunction = (...args: WasmValue[]) => WasmValue | undefined;

/** Takes plain arguments (see check.ts). */
export type PlainFunction = (args: readonly unknown[]) => unknown;

/** Makes a module's export callable. The result is plain if it is for another module. */
export function exportCaller(guest: Guest, signature: Signature, target: WasmFunction, plain: boolean): PlainFunction {
  const parameters = signature.parameters.map(({ type }) => ({ lower: lowererOf(type), withLength: hasLength(type) }));
  const takeResult = resultTaker(guest, signature, plain ? plainLifterOf : lifterOf);
  return (args) => {
    const lowered: WasmValue[] = [];
    let index = 0;
    for (const { lower, withLength } of parameters) {
      lowered.push(lower(guest, args[index++] as never));
      if (withLength) lowered.push(guest.length);
    }
    return takeResult(target(...lowered) as number);
  };
}

function resultTaker(guest: Guest, { result }: Signature, lifterFor: typeof lifterOf): (returned: number) => unknown {
  if (!result) return () => null;
  const lift = lifterFor(result);
  if (!isComplex(result)) return (returned) => lift(guest, returned, 0);
  const withLength = hasLength(result);
  return () => {
    const { exports } = guest;
    guest.startLifting();
    const value = lift(guest, exports.get_result_ptr(), withLength ? exports.get_result_size() : 0);
    exports.release_objects();
    return value;
  };
}

/** Makes a function fit to be a module's import. It must give a plain result of the signature's type. */
export function importServer(guest: Guest, { parameters, result }: Signature, target: PlainFunction): WasmFunction {
  const lifts = parameters.map(({ type }): [Lift, boolean] => [plainLifterOf(type), hasLength(type)]);
  const holdsMemory = parameters.some(({ type }) => isComplex(type));
  const lower = result && lowererOf(result);
  const [inRegisters, resultHasLength] = result ? [isComplex(result), hasLength(result)] : [];
  return (...values) => {
    guest.startLifting();
    let index = 0;
    const args = lifts.map(([lift, withLength]) =>
      lift(guest, values[index++] as number, withLength ? (values[index++] as number) : 0),
    );
    if (holdsMemory) guest.exports.release_objects();
    const value = target(args);
    const lowered = lower?.(guest, value as never);
    if (!inRegisters) return lowered;
    if (resultHasLength) guest.exports.set_result_size(guest.length);
    guest.exports.set_result_ptr(lowered as number);
    return undefined;
  };
}
