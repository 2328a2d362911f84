import { base58btc } from "multiformats/bases/base58";
import { DAY, peer, Replica } from "./replica.js";

export const root = peer("root");

export class TrustGraph extends Replica {
  /** A graph whose configuration names `root`, which trusts itself. */
  static async withRoot(maxChainLength = 4, settings = {}) {
    const trustGraph = { roots: [{ peerId: root.id, maxChainLength }], ...settings };
    const graph = await new TrustGraph().open("trust-graph", { options: { trustGraph } });
    await graph.trust(root, root, { expires: graph.now + 100 * DAY });
    return graph;
  }

  async makeTrust(issuer, subject, { expires = this.now + DAY, issued = this.now } = {}) {
    const { result } = await this.ask("get_trust_bytes", subject.id, expires, issued);
    return (await this.ask("issue_trust", subject.id, expires, issued, issuer.sign(result))).trust;
  }

  async trust(issuer, subject, times) {
    return this.ask("add_trust", await this.makeTrust(issuer, subject, times), issuer.id, this.time);
  }

  /** Each peer trusts the next. */
  async chain(...members) {
    for (const [index, subject] of members.slice(1).entries()) await this.trust(members[index], subject);
  }

  async makeRevocation(issuer, subject, at = this.now) {
    const { result } = await this.ask("get_revocation_bytes", subject.id, at);
    return (await this.ask("issue_revocation", issuer.id, subject.id, at, issuer.sign(result))).revocation;
  }

  async revoke(issuer, subject, at) {
    return this.ask("revoke", await this.makeRevocation(issuer, subject, at), this.time);
  }

  async makeCertificate(members, times) {
    return {
      chain: await Promise.all(members.map((member, at) => this.makeTrust(members[at - 1] ?? member, member, times))),
    };
  }

  weigh(...subjects) {
    return Promise.all(subjects.map(async ({ id }) => (await this.ask("get_weight", id, this.time)).weight));
  }

  /** The peers of each certificate. */
  async chainsTo(subject, via) {
    const { certificates } = await (via
      ? this.ask("get_all_certs_from", subject.id, via.id, this.time)
      : this.ask("get_all_certs", subject.id, this.time));
    return certificates.map(({ chain }) => chain.map(({ issued_for }) => issued_for));
  }
}

export function rawCertificate({ chain }) {
  const tagged = (bytes) => base58btc.baseEncode(Uint8Array.of(0, ...bytes));
  const lines = chain.flatMap(({ issued_for, signature, expires_at, issued_at }) => [
    tagged(base58btc.baseDecode(issued_for).subarray(6)),
    tagged(base58btc.baseDecode(signature)),
    expires_at,
    issued_at,
  ]);
  return `${["11", "1111", ...lines].join("\n")}\n`;
}
