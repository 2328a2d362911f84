#!/usr/bin/env node
import { printFailure } from "./output.js";
import { createProgram } from "./program.js";

// A reader such as `head` may leave before we are done.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

try {
  await createProgram().parseAsync();
} catch (error) {
  printFailure(error);
  process.exitCode = 1;
}
