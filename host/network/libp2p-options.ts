import "./polyfill.js";
import { generateKeyPairFromSeed } from "@libp2p/crypto/keys";
import { noise } from "@libp2p/noise";
import { yamux } from "@libp2p/yamux";
import type { Libp2pOptions } from "libp2p";
import type { Identity } from "../particle/identity.js";

type SharedOptions = Pick<Libp2pOptions, "privateKey" | "connectionEncrypters" | "streamMuxers" | "start">;

/** What nodes and clients must agree on. The peer is left stopped, so that its protocols are there before any dial. */
export async function sharedLibp2pOptions(identity: Identity): Promise<SharedOptions> {
  return {
    privateKey: await generateKeyPairFromSeed("Ed25519", identity.seed),
    connectionEncrypters: [noise()],
    streamMuxers: [yamux()],
    start: false,
  };
}
