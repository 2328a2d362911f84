/** Where an argument came from. Field names are those of the wire and of Aqua. */
export interface Tetraplet {
  readonly peer_pk: string;
  readonly service_id: string;
  readonly function_name: string;
  readonly lens: string;
}

/** The particle that a call belongs to. */
export interface ParticleParameters {
  readonly id: string;
  readonly initPeerId: string;
  /** Milliseconds since the epoch. */
  readonly timestamp: number;
  /** Milliseconds. */
  readonly ttl: number;
  readonly script: string;
  readonly signature: Uint8Array;
  /** With the id, names the particle's vault. */
  readonly token: string;
}

/** What a module can learn about the call that it is serving. Whatever is left out reads as empty. */
export interface CallParameters {
  readonly particle?: Partial<ParticleParameters>;
  readonly serviceId?: string;
  readonly ownerId?: string;
  readonly hostId?: string;
  /** For each argument, one tetraplet, or one for each element of a canon stream. */
  readonly tetraplets?: readonly (readonly Tetraplet[])[];
}
