import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { packageFile } from "../../host/build/package-files.js";
import { atEnd, scratchDir } from "../support/scratch.js";

const options = { cwd: packageFile(""), env: { ...process.env, SKERRY_HOME: scratchDir() } };

/** Runs a program of this repository to its end, and gives its output. */
export async function runProgram(...args) {
  const running = promisify(execFile)(process.execPath, args, options);
  atEnd(() => running.child.kill("SIGKILL"));
  const { stdout } = await running.catch((error) => Promise.reject(new Error(error.stdout + error.stderr)));
  return stdout;
}

/** Starts a program that goes on running, and waits for its first line. `interrupt` gives its exit code. */
export async function startProgram(...args) {
  const child = spawn(process.execPath, args, options);
  let stderr = "";
  child.stderr.on("data", (text) => (stderr += text));
  const ended = once(child, "close").then(([code]) => code);
  const interrupt = () => {
    child.kill("SIGINT");
    return ended;
  };
  atEnd(interrupt);
  const died = ended.then(() => Promise.reject(new Error(stderr)));
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), died]);
  return { line, interrupt };
}
