import { generateKeyPairSync, sign, verify } from "node:crypto";
import type { Step } from "../../air/network/network.js";
import { readParticleData } from "../../air/network/particle-data.js";
import { median, timed } from "../measure.js";

/**
 * The time that no interpreter can save on a particle: each signature is made once, and checked once by each other
 * peer that receives it, at the speed of `node:crypto`.
 */
export function signatureFloor(steps: Step[]): { signed: number; verified: number; milliseconds: number } {
  const signers = new Map<string, string>();
  const checks = new Set<string>();
  for (const { peerId, invocation, outcome } of steps) {
    for (const signature of signaturesIn(invocation.data)) {
      if (signers.get(signature) !== peerId) checks.add(`${peerId} ${signature}`);
    }
    for (const signature of signaturesIn(outcome.data)) {
      if (!signers.has(signature)) signers.set(signature, peerId);
    }
  }

  const { privateKey, publicKey } = generateKeyPairSync("ed25519");
  const message = Buffer.alloc(256);
  const signature = sign(null, message, privateKey);
  const signing = typicalTime(() => sign(null, message, privateKey));
  const verifying = typicalTime(() => verify(null, message, publicKey, signature));
  const [signed, verified] = [signers.size, checks.size];
  return { signed, verified, milliseconds: signed * signing + verified * verifying };
}

function signaturesIn(data: Uint8Array = new Uint8Array()): string[] {
  return Object.values(readParticleData(data).signatures);
}

function typicalTime(work: () => unknown): number {
  return median(Array.from({ length: 501 }, () => timed(work).milliseconds));
}
