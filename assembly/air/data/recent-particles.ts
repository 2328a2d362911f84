// A peer runs a particle several times, each time on its own last output. Keeping that output decoded saves reading it.
import { Cache } from "../base/cache";
import { Text } from "../base/text";
import { ParticleData } from "./particle-data";

const PARTICLE_CACHE_BYTES = 8 << 20;
/** The output in its buffer, the decoded items, and a rewritten copy of each value. */
const BYTES_PER_DATA_BYTE = 5;
const BYTES_PER_PARTICLE = 16 << 10;

class Output {
  constructor(
    readonly bytes: Text,
    readonly data: ParticleData,
  ) {}
}

const outputs = new Cache<Output>(PARTICLE_CACHE_BYTES);

export function rememberOutput(particleId: Text, bytes: Text, data: ParticleData): void {
  const weight = BYTES_PER_PARTICLE + <u64>particleId.length + BYTES_PER_DATA_BYTE * <u64>bytes.length;
  data.stores.endRun();
  outputs.put(particleId, new Output(bytes, data), weight);
}

/** The decoded form of exactly these bytes. It leaves the cache, so a run that fails halfway spoils nothing. */
export function takeOutput(particleId: Text, bytes: Text): ParticleData | null {
  const output = outputs.take(particleId);
  return output && output.bytes.equals(bytes) ? output.data : null;
}
