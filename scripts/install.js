// Installs the dependencies in a fresh clone, so that `npm test` and `npm run demo` each work as the first command.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const root = new URL("..", import.meta.url);

if (!existsSync(new URL("node_modules/.package-lock.json", root))) {
  execSync("npm ci --include=dev --ignore-scripts --loglevel=error", { cwd: root, stdio: "inherit" });
}
