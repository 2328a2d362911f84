import { lstatSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { ERRNO, Refusal } from "./errno.js";

export const MAX_PATH_LENGTH = 1024;

/** What a call does with the end of its path: acts on where a link leads, on the link, or on the directory entry. */
export type Reach = "target" | "link" | "entry";

/**
 * The host path that a module's `path` names from the directory `base`, without links but for a last one that is not
 * to be followed. Throws if it leads out of `base`, or if `admit` throws for a place on its way.
 */
export function confine(base: string, path: string, reach: Reach, admit: (place: string) => void): string {
  if (path.length > MAX_PATH_LENGTH) throw new Refusal(ERRNO.nameTooLong);
  if (path === "") throw new Refusal(ERRNO.noEntry);
  if (isAbsolute(path)) throw new Refusal(ERRNO.notCapable);
  const checked = (place: string): string => {
    if (!isWithin(base, place)) throw new Refusal(ERRNO.notCapable);
    admit(place);
    return place;
  };
  const named = checked(resolve(base, path));
  if (named === base && reach === "entry") throw new Refusal(ERRNO.notCapable);
  if (named === base) return checked(realpathSync.native(base));

  const entry = checked(join(checked(realpathSync.native(dirname(named))), basename(named)));
  const follows = reach === "target" && lstatSync(entry, { throwIfNoEntry: false })?.isSymbolicLink();
  // A link that leads nowhere fails here, so no file is ever created through one.
  return follows ? checked(realpathSync.native(entry)) : entry;
}

export function isWithin(directory: string, path: string): boolean {
  return path === directory || path.startsWith(directory.endsWith(sep) ? directory : directory + sep);
}
