import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { MarineService } from "@fluencelabs/marine-js/dist/MarineService";
import { defaultCallParameters } from "@fluencelabs/marine-js/dist/types";

const control = new WebAssembly.Module(
  readFileSync(createRequire(import.meta.url).resolve("@fluencelabs/marine-js/dist/marine-js.wasm")),
);

/** Runs modules in the published marine-js, which executes their adapters. The last one is the facade. */
export async function startMarine(modules: Record<string, Uint8Array>) {
  const logs = [];
  const wasi = { envs: { WASM_LOG: "trace" }, preopened_files: new Set(), mapped_dirs: new Map() };
  const config = { logger_enabled: true, logging_mask: 0, wasi };
  const modules_config = Object.keys(modules).map((import_name) => ({ import_name, config }));
  const service = new MarineService(control, "test", (log) => logs.push(log), { modules_config }, modules);
  await service.init();
  return { logs, call: (name, args = [], parameters = defaultCallParameters) => service.call(name, args, parameters) };
}
