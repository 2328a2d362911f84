// Where the reference gives nothing to compare with. Each case is recognised by its own sign, and counted.
import type { TrapError } from "../../../host/abi/errors.js";
import { hasResultThatIsNotJson, type Step } from "../network/network.js";
import { PEER_IDS, testPeer } from "../network/peers.js";

/** By the place that the reference's panic names. */
const TRAPS = {
  "trap on a stored result for a call whose arguments are unset": /call\/prev_result_handler\.rs:(64|91|122):/,
  "trap on a name that is both a scalar and an iterator": /scalar_variables\.rs:190:/,
};

export type Defect = keyof typeof TRAPS | "stream limit of 1023" | "faulty signature that stays";

const STREAM_LIMIT_CODE = 20013;

export function defectOfTrap(trap: TrapError): Defect | undefined {
  return Object.entries(TRAPS).find(([, sign]) => sign.test(trap.message))?.[0] as Defect | undefined;
}

export function defectAt({ outcome }: Step, before: Step | undefined): Defect | undefined {
  // The run that would mend the signature (see below) has failed, and handed back the data as it was.
  const isUncatchable = outcome.code >= 20000 && outcome.code < 30000;
  if (isUncatchable && before && hasResultThatIsNotJson(before)) return "faulty signature that stays";
  return outcome.code === STREAM_LIMIT_CODE ? "stream limit of 1023" : undefined;
}

/** In the run that takes a result that is not JSON, the reference signs a list without it. We sign the whole list. */
export function withoutFaultySignature(signatures: Record<string, string>, step: Step): Record<string, string> {
  if (!hasResultThatIsNotJson(step)) return signatures;
  const ownKey = `00${Buffer.from(testPeer(PEER_IDS.indexOf(step.peerId)).publicKey).toString("hex")}`;
  return { ...signatures, [ownKey]: "not compared" };
}
