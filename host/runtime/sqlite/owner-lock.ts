import { closeSync, existsSync, fstatSync, openSync, readFileSync, rmSync, statSync, writeSync } from "node:fs";
import { DatabaseError } from "./errors.js";

/**
 * Keeps a database to one owner, and returns the function that frees it. The lock file names a process and the
 * descriptor by which that holds the file open, so it is stale once the process or just its worker thread is gone.
 */
export function lockDatabase(database: string): () => void {
  const file = `${database}.owner`;
  const holder = liveHolder(file);
  if (holder !== undefined) {
    const who = holder === process.pid ? "another service of this process" : `process ${holder}`;
    throw new DatabaseError(`${database} is in use by ${who}; stop that one, or give this service a file of its own`);
  }
  const descriptor = openSync(file, "wx");
  writeSync(descriptor, `${process.pid} ${descriptor}`);
  return () => {
    rmSync(file, { force: true });
    closeSync(descriptor);
  };
}

/** Removes the lock if it is stale. */
function liveHolder(file: string): number | undefined {
  if (!existsSync(file)) return undefined;
  const [pid = 0, descriptor = 0] = readFileSync(file, "utf8").split(" ").map(Number);
  if (pid > 0 && holdsOpen(pid, descriptor, file)) return pid;
  rmSync(file, { force: true });
  return undefined;
}

function holdsOpen(pid: number, descriptor: number, file: string): boolean {
  try {
    // Only Linux shows another process's files. Elsewhere it must do that the process lives.
    if (pid !== process.pid && process.platform !== "linux") return process.kill(pid, 0);
    const held = pid === process.pid ? fstatSync(descriptor) : statSync(`/proc/${pid}/fd/${descriptor}`);
    const lock = statSync(file);
    return held.ino === lock.ino && held.dev === lock.dev;
  } catch (error) {
    return ["EPERM", "EACCES"].includes((error as NodeJS.ErrnoException).code ?? "");
  }
}
