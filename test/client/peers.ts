import { FluencePeer } from "../../host/client/index.js";
import { PATIENT_TTL } from "../support/peers.js";
import { atEnd } from "../support/scratch.js";

/** A peer that stops when the test file ends. It has no relay unless the config names one. */
export async function startPeer(config = {}) {
  const peer = new FluencePeer();
  atEnd(() => peer.stop());
  await peer.start({ defaultTtlMs: PATIENT_TTL, ...config });
  return peer;
}

export const addressOf = (client) => [client.getPeerId(), client.getRelayPeerId()];

/** Aqua by which two peers talk. */
export const CHAT = `
service Chat("chat"):
  hear(text: string, mood: ?string) -> ?string

func say(peer: string, relay: string, text: string) -> ?string:
  on peer via relay:
    reply <- Chat.hear(text, nil)
  <- reply

func tell(peer: string, relay: string, text: string):
  on peer via relay:
    reply <- Chat.hear(text, nil)
`;
