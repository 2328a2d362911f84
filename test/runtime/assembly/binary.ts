import { MountedBinaryResult } from "skerry/assembly";

@external("host", "tool")
declare function tool(args: string[]): MountedBinaryResult;

export function run(args: string[]): MountedBinaryResult {
  return tool(args);
}

/** As an adapter finds the path to hand to its binary. */
export function host_path(guest_path: string): string {
  return process.env.get(guest_path);
}
