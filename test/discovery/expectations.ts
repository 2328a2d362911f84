import { expect, onTestFinished } from "vitest";

export const OK = expect.objectContaining({ success: true, error: "" });

export const refusal = (reason) => expect.objectContaining({ success: false, error: expect.stringContaining(reason) });

/** Closes a replica when the test ends. */
export async function forTest(starting) {
  const replica = await starting;
  onTestFinished(() => replica.close());
  return replica;
}
