import { packageFile } from "../../build/package-files.js";
import { type AquaCallOptions, type AquaPeer, callFunction } from "../../client/aqua/call-function.js";
import type { CompiledAqua, CompiledFunction } from "../../client/aqua/definitions.js";
import { readTextFile } from "../../runtime/text-file.js";

export type PrecompiledCall = <Result>(name: string, ...args: unknown[]) => Promise<Result>;

/** The functions of one Aqua file of services/, called from `peer`. They are built after the host, so it cannot import them. */
export async function precompiled(peer: AquaPeer, file: string, options?: AquaCallOptions): Promise<PrecompiledCall> {
  const { functions }: CompiledAqua = JSON.parse(await readTextFile(packageFile(`artifacts/aqua/${file}.json`)));
  return async <Result>(name: string, ...args: unknown[]) =>
    (await callFunction(peer, functions[name] as CompiledFunction, args, options)) as Result;
}
