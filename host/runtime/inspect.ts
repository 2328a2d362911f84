import { type CompiledModule, compileWasm, inspectModule } from "../abi/module.js";
import { asBindInterface, isAsBind } from "./as-bind/interface.js";

/** Like `compileModule`, but it also takes a module that was built with as-bind. */
export async function compileAnyModule(name: string, bytes: Uint8Array): Promise<CompiledModule> {
  const wasm = await compileWasm(name, bytes);
  return isAsBind(wasm) ? { name, wasm, interface: asBindInterface(name, wasm) } : inspectModule(name, wasm);
}
