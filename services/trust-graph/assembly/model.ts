// What the three modules hand to each other. Trust, Certificate and Revocation are the published types.

export class Trust {
  issued_for: string = "";
  expires_at: u64 = 0;
  /** Base58. */
  signature: string = "";
  sig_type: string = "";
  issued_at: u64 = 0;
}

/** A root's trust in itself, then each trust issued by the peer before it. */
export class Certificate {
  chain: Trust[] = [];
}

export class Revocation {
  revoked_peer_id: string = "";
  revoked_at: u64 = 0;
  /** Base58. */
  signature: string = "";
  sig_type: string = "";
  revoked_by: string = "";
}

export class Root {
  peer_id: string = "";
  max_chain_len: u32 = 0;
}

/** What one peer says of another. */
export class Edge {
  issuer: string = "";
  subject: string = "";
  revoked: bool = false;
  expires_at: u64 = 0;
}

/** A trust or a revocation. The slot (issuer, subject) holds one. */
export class Claim extends Edge {
  issued_at: u64 = 0;
  signature: string = "";
}

/** The roots, and the edges that lead to one peer. */
export class Graph {
  roots: Root[] = [];
  edges: Edge[] = [];
}

export class ParsedCertificate {
  error: string = "";
  certificate: Certificate = new Certificate();
}
