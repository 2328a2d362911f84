import { statSync, unwatchFile, watchFile } from "node:fs";
import { printFailure, printProgress } from "./output.js";

/** Polling sees every way in which editors save, and files that do not exist yet. */
const POLL_INTERVAL_MS = 200;

/** Does the work, and again whenever a file or folder that it named changes. Failures are printed, and do not end it. */
export async function rerunOnChange(work: (watch: (path: string) => void) => Promise<void>): Promise<never> {
  for (;;) {
    const paths = new Set<string>();
    const startedAt = Date.now();
    let notify = (): void => {};
    const changed = new Promise<void>((resolve) => {
      notify = resolve;
    });
    await work((path) => {
      paths.add(path);
      if (hasChangedSince(path, startedAt)) notify();
      // A missing file is reported once at the start, with both times zero.
      watchFile(path, { interval: POLL_INTERVAL_MS }, (now, before) => now.ctimeMs !== before.ctimeMs && notify());
    }).catch(printFailure);
    printProgress("watching for changes");
    await changed;
    for (const path of paths) unwatchFile(path);
  }
}

/** A build names its files when it ends, by which time one that it read may have been saved again. */
export function hasChangedSince(path: string, time: number): boolean {
  try {
    const changedAt = Math.floor(statSync(path).ctimeMs);
    return changedAt > time && changedAt <= Date.now();
  } catch {
    return false;
  }
}
