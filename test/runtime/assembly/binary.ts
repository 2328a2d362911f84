import { MountedBinaryResult } from "skerry/assembly";

@external("host", "tool")
declare function tool(args: string[]): MountedBinaryResult;

export function run(args: string[]): MountedBinaryResult {
  return tool(args);
}
