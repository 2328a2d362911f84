import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** The files that Skerry keeps for its user, under `SKERRY_HOME`. */
export function homeFiles(): { readonly key: string; readonly dataDir: string; readonly localNode: string } {
  const home = resolve(process.env.SKERRY_HOME || join(homedir(), ".skerry"));
  return { key: join(home, "key"), dataDir: join(home, "data"), localNode: join(home, "local-node") };
}
