import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const cleanUps = [];

afterAll(async () => {
  while (cleanUps.length > 0) await cleanUps.pop()();
});

/** Runs when the test file ends, newest first. */
export function atEnd(cleanUp) {
  cleanUps.push(cleanUp);
}

export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), "skerry-test-"));
  atEnd(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}
