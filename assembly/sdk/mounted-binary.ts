/**
 * What a mounted binary left behind. One that Config.toml mounts as `curl` is imported like this:
 *
 *     @external("host", "curl")
 *     declare function curl(args: string[]): MountedBinaryResult;
 */
export class MountedBinaryResult {
  /** The exit status; 100000 if a signal ended the process, and 100001 if it could not start. */
  ret_code: i32 = 0;
  /** Why the host could not run the binary to its end. */
  error: string = "";
  stdout: Uint8Array = new Uint8Array(0);
  stderr: Uint8Array = new Uint8Array(0);
}
