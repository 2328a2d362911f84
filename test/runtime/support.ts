import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startService } from "../../host/runtime/index.js";
import { compileFixture } from "../support/modules.js";
import { atEnd, scratchDir } from "../support/scratch.js";

/** A module of test/runtime/assembly, with its grants. */
export async function fixture(name, grants = {}) {
  return { name, wasm: await compileFixture(`test/runtime/assembly/${name}.ts`), ...grants };
}

/** A service that closes when the test file ends. Its `logs` gather what it logs. */
export async function start(modules, limits = {}, options = {}) {
  const logs = [];
  const definition = { name: "trial", modules: [modules].flat(), ...limits };
  const service = await startService(definition, { onLog: (log) => logs.push(log), ...options });
  atEnd(() => service.close());
  return { ...service, logs };
}

export function writeConfig(content, directory = scratchDir()) {
  writeFileSync(join(directory, "Config.toml"), content);
  return join(directory, "Config.toml");
}
