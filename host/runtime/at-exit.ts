const due = new Set<() => void>();

function runAll(): void {
  for (const cleanUp of due) cleanUp();
}

/** Runs `cleanUp` once: when the returned function is called, or else when the process exits. */
export function atExit(cleanUp: () => void): () => void {
  if (due.size === 0) process.on("exit", runAll);
  due.add(cleanUp);
  return () => {
    if (due.delete(cleanUp)) cleanUp();
    if (due.size === 0) process.off("exit", runAll);
  };
}
