import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compileAssembly } from "../../host/build/index.js";
import { scratchDir } from "../support/scratch.js";

function compile(files) {
  const dir = scratchDir();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  return compileAssembly({ entry: join(dir, "main.ts"), optimize: false });
}

test("each type that cannot cross is a compile error with file, line and column", async () => {
  const { name, message } = await compile({
    "main.ts": `import { Tree } from "./tree";
export function map(value: Map<string, i32>): void {}
export function maybe(): string | null { return null; }
export function callback(run: () => void): void {}
export function tree(root: Tree): void {}
export function generic<T>(value: T): void {}
export function allocate(): void {}
@external("other", "sets") declare function sets(values: Set<u8>[]): void;`,
    "tree.ts": "export class Tree {\n  children: Tree[] = [];\n}",
  }).catch((error) => error);

  expect(name).toBe("CompileError");
  expect(message).toContain("main.ts:2:28: error: Map<string, i32> cannot cross a module's border: use bool,");
  expect(message).toContain("main.ts:3:26: error: string | null cannot cross a module's border: there is no null");
  expect(message).toContain("main.ts:4:31: error: a function cannot cross");
  expect(message).toContain("tree.ts:2:13: error: Tree cannot cross a module's border: it contains itself");
  expect(message).toContain("main.ts:6:17: error: a generic function cannot cross");
  expect(message).toContain('main.ts:7:17: error: every module has its own "allocate"');
  expect(message).toContain("main.ts:8:58: error: Set<u8> cannot cross");
});

test("a syntax error shows its line with a mark under the place", async () => {
  await expect(compile({ "main.ts": "\nexport function f(: void {}" })).rejects.toThrow(
    /main\.ts:2:\d+: error: .*\n {2}export function f\(: void \{\}\n +\^/,
  );
});

test("an error in a function's body names the imported file that it is in", async () => {
  const files = {
    "main.ts": 'export { f } from "./other";',
    "other.ts": "export function f(): i32 {\n  return missing;\n}",
  };
  await expect(compile(files)).rejects.toThrow("other.ts:2:10: error: Cannot find name 'missing'");
});

test("a missing import names the line that asks for it", async () => {
  await expect(compile({ "main.ts": 'import { f } from "./nowhere";' })).rejects.toThrow(/main\.ts:1:19: .*nowhere/);
});
