import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { loadService } from "../../host/index.js";
import { readModuleDefinition, readServiceConfig } from "../../host/runtime/config/index.js";
import { fixtureFile } from "../support/modules.js";
import { scratchDir } from "../support/scratch.js";
import { writeConfig } from "./support.js";

const WASM = await fixtureFile("test/runtime/assembly/hoarder.ts");
const MODULE = '[[module]]\nname = "m"\n';

async function read(content, directory) {
  const warnings = [];
  const config = await readServiceConfig(writeConfig(content, directory), { onWarning: (each) => warnings.push(each) });
  return { ...config, warnings };
}

test("every key is read, with paths from the file's folder", async () => {
  const root = scratchDir();
  const toml = `
    name = "shop"
    modules_dir = "wasm"
    total_memory_limit = "10 MiB"
    call_timeout_ms = 50
    database_file = "shop.db"
    database_quota = "1 MB"
    storage_quota = "Infinity"
    [[module]]
    name = "a"
    file_name = "other.wasm"
    role = "effector"
    logger_enabled = false
    logging_mask = 4
    mem_pages_count = 2
    sqlite = true
    [module.mounted_binaries]
    curl = "curl"
    tool = "./bin/tool"
    [module.wasi]
    envs = { A = "1" }
    mapped_dirs = { sites = "./sites" }
    preopened_files = ["./tmp"]
    [[module]]
    name = "b"
    load_from = "lib/file.wasm"
    mem_pages_count = 2
    max_heap_size = "50 Kib"
    [[module]]
    name = "c"
    load_from = "lib"
    source = "c.ts"`;
  expect(await read(toml, root)).toMatchObject({
    name: "shop",
    memoryLimit: 10 * 2 ** 20,
    callTimeoutMs: 50,
    databaseFile: join(root, "shop.db"),
    databaseQuota: 1e6,
    storageQuota: Number.POSITIVE_INFINITY,
    warnings: [],
    modules: [
      {
        file: join(root, "wasm/other.wasm"),
        role: "effector",
        loggerEnabled: false,
        loggingMask: 4,
        heapAllowance: 2 * 65_536,
        sqlite: true,
        mountedBinaries: { curl: "curl", tool: join(root, "bin/tool") },
        envs: { A: "1" },
        mappedDirs: { sites: join(root, "sites"), "./tmp": join(root, "tmp") },
      },
      { file: join(root, "lib/file.wasm"), heapAllowance: 50 * 1024 },
      { file: join(root, "lib/c.wasm"), source: join(root, "c.ts") },
    ],
  });
});

test("a module's JSON file may have its keys where older files had them", async () => {
  const root = scratchDir();
  cpSync(WASM, join(root, "a.wasm"));
  expect(await readModuleDefinition(join(root, "a.wasm"))).toMatchObject({ name: "a" });
  const json = { name: "named", max_heap_size: "1 MiB", mapped_dirs: { tmp: "t" }, preopened_files: ["p"], wasi: null };
  writeFileSync(join(root, "a.json"), `\ufeff${JSON.stringify(json)}`);
  expect(await readModuleDefinition(join(root, "a.wasm"))).toMatchObject({
    name: "named",
    heapAllowance: 2 ** 20,
    mappedDirs: { tmp: join(root, "t"), p: join(root, "p") },
  });
  writeFileSync(join(root, "a.json"), '{\n  "name": a\n}');
  await expect(readModuleDefinition(join(root, "a.wasm"))).rejects.toThrow(/a\.json:2:11: /);
});

const CLEAN = '# żółw\nmodules_dir = "moje moduły"\n[[module]]\nname = "żółw"\n';
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["no final newline", CLEAN.trimEnd()],
  ["UTF-16LE", utf16(`\ufeff${CLEAN}`)],
  ["UTF-16BE", utf16(`\ufeff${CLEAN}`).swap16()],
])("a file with %s, in a folder with spaces, loads like a clean one", async (_, content) => {
  const root = join(scratchDir(), "my service");
  mkdirSync(join(root, "moje moduły"), { recursive: true });
  cpSync(WASM, join(root, "moje moduły/żółw.wasm"));
  const service = await loadService(writeConfig(content, root), { inline: true });
  expect(await service.call("grow", [1])).toBe(true);
});

test.each([
  [
    `total_memory_limt = 1\n${MODULE}`,
    "total_memory_limt is not a known key, and is ignored; did you mean total_memory_limit?",
  ],
  [
    `${MODULE}[module.wasi]\nmaped_dirs = {}`,
    "module[0].wasi.maped_dirs is not a known key, and is ignored; did you mean mapped_dirs?",
  ],
  [`${MODULE}modules_dir = "x"`, "it belongs at the top of the file"],
  [`${MODULE}[default]\nlogger_enabled = false`, "[default] has no effect"],
])("a key that does nothing gets a warning (%#)", async (toml, warning) => {
  expect((await read(toml)).warnings).toEqual([expect.stringContaining(warning)]);
});

test.each([
  [`${MODULE}role = pure`, "Config.toml:3:8: "],
  ["", "expected at least one [[module]]"],
  ['[module]\nname = "m"', "in double brackets"],
  [`total_memory_limit = "lots"\n${MODULE}`, 'total_memory_limit: expected a size such as "64 MiB"'],
  [`${MODULE}role = "boss"`, "module[0].role: "],
  [MODULE, "m.wasm: there is no such file"],
  [`${MODULE}load_from = '${WASM}'\n`.repeat(2), "has two modules named m"],
])("a configuration that cannot work says where it is wrong (%#)", async (toml, message) => {
  await expect(loadService(writeConfig(toml))).rejects.toThrow(message);
});

test("a module that is given in place of a configuration is told from one", async () => {
  await expect(loadService(WASM)).rejects.toThrow(
    "is a module, and no Config.toml; write one whose [[module]] has it as load_from",
  );
});

test("Config.toml.example runs as it stands", async () => {
  const service = await loadService(packageFile("Config.toml.example"), { inline: true });
  expect(await service.call("greeting", ["ann"])).toBe("Hi, Ann");
});
