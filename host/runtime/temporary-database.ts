import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { atExit } from "./at-exit.js";

/** On disk, since one in memory would be lost with a call that is stopped. */
export function temporaryDatabase(): { file: string; remove(): void } {
  const directory = mkdtempSync(join(tmpdir(), "skerry-database-"));
  return {
    file: join(directory, "service.db"),
    remove: atExit(() => rmSync(directory, { recursive: true, force: true })),
  };
}
