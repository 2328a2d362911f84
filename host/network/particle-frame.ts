import { z } from "zod";
import { pack, unpack } from "../particle/packed.js";
import type { Particle } from "../particle/particle.js";
import type { FrameProtocol } from "./frame-channel.js";

export const MAX_PARTICLE_BYTES = 64 * 2 ** 20;

const isByte = (value: unknown): boolean => typeof value === "number" && (value & 0xff) === value;

/** js-client sends bytes as arrays of numbers, though it accepts only bin. */
const bytes = z
  .custom<Uint8Array | number[]>(
    (value) => value instanceof Uint8Array || (Array.isArray(value) && value.every(isByte)),
  )
  // A copy, so that a signature that is kept does not keep its whole frame.
  .transform((value) => new Uint8Array(value));

const frame = z.object({
  action: z.literal("Particle"),
  id: z.string(),
  init_peer_id: z.string(),
  timestamp: z.int().nonnegative(),
  ttl: z.uint32(),
  script: z.string(),
  signature: bytes,
  data: bytes,
});

/** The protocol of nox and js-client: each frame is one MessagePack map. */
export const particleProtocol: FrameProtocol<Particle> = {
  id: "/fluence/particle/2.0.0",
  maxFrameBytes: MAX_PARTICLE_BYTES,

  encode({ id, initPeerId, timestamp, ttl, script, signature, data }) {
    return pack({ action: "Particle", id, init_peer_id: initPeerId, timestamp, ttl, script, signature, data });
  },

  decode(encoded) {
    const parsed = frame.safeParse(unpack(encoded));
    if (!parsed.success)
      throw new TypeError(`it is no particle: bad ${parsed.error.issues[0]?.path[0]?.toString() ?? "form"}`);
    const { id, init_peer_id: initPeerId, timestamp, ttl, script, signature, data } = parsed.data;
    return { id, initPeerId, timestamp, ttl, script, signature, data };
  },
};
