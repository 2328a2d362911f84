import { fileURLToPath } from "node:url";

/** The path of a file that ships in this package, such as `artifacts/air.wasm`. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}
