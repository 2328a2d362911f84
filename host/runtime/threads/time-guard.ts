import { createContext, Script } from "node:vm";

const context = createContext({ work: undefined });
const script = new Script("work()");

/**
 * Whether `work` ended in time. If not, it was cut off wherever it stood, with no `catch` or `finally` run. Unlike
 * ending the thread, that leaves the other services on it as they were.
 */
export function finishesWithin(timeoutMs: number, work: () => void): boolean {
  context.work = work;
  try {
    script.runInContext(context, { timeout: Math.ceil(timeoutMs), displayErrors: false });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
    throw error;
  } finally {
    context.work = undefined;
  }
}
