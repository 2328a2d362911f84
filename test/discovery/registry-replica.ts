import { peer, Replica } from "./replica.js";

export const owner = peer("owner");

export class Registry extends Replica {
  static start(init) {
    return new Registry().open("registry", init);
  }

  /** A registry that holds one resource, whose id is `keyId`. */
  static async withResource(init, key = {}) {
    const registry = await Registry.start(init);
    registry.key = await registry.makeKey(key);
    registry.keyId = registry.key.id;
    await registry.register(registry.key);
    return registry;
  }

  async makeKey({ label = "greeter", by = owner, created = this.now, challenge = [], type = "" } = {}) {
    return {
      id: await this.ask("get_key_id", label, by.id),
      label,
      owner_peer_id: by.id,
      timestamp_created: created,
      challenge: Uint8Array.from(challenge),
      challenge_type: type,
      signature: by.sign(await this.ask("get_key_bytes", label, [by.id], created, challenge, type)),
    };
  }

  register({ label, owner_peer_id, timestamp_created, challenge, challenge_type, signature }, weight, time) {
    const signed = [label, [owner_peer_id], timestamp_created, challenge, challenge_type, signature];
    return this.ask("register_key", ...signed, weight ?? this.weightOf(owner_peer_id), time ?? this.time);
  }

  async makeRecord(issuer, fields = {}) {
    const { provider = issuer, issued = this.now, created = issued, keyId = this.keyId } = fields;
    const { value = "hello", relays = [], services = [], solution = [] } = fields;
    const content = [keyId, issuer.id, issued, value, provider.id, relays, services, solution];
    const signature = issuer.sign(await this.ask("get_record_metadata_bytes", ...content));
    const metadata = await this.ask("create_record_metadata", ...content, signature);
    const bytes = await this.call(issuer, "get_record_bytes", metadata, created);
    return { metadata, timestamp_created: created, signature: provider.sign(bytes) };
  }

  put({ metadata, timestamp_created, signature }, weight = this.weightOf(metadata.issued_by), time = this.time) {
    return this.ask("put_record", metadata, timestamp_created, signature, weight, time);
  }

  async add(issuer, fields) {
    return this.put(await this.makeRecord(issuer, fields));
  }

  republish(records) {
    return this.ask("republish_records", records, this.weightOf(issuersOf(records)), this.time);
  }

  async makeTombstone(issuer, { provider = issuer, issued = this.now, solution = [], keyId = this.keyId } = {}) {
    const bytes = await this.ask("get_tombstone_bytes", keyId, issuer.id, provider.id, issued, solution);
    return {
      key_id: keyId,
      issued_by: issuer.id,
      peer_id: provider.id,
      timestamp_issued: issued,
      solution: Uint8Array.from(solution),
      issuer_signature: issuer.sign(bytes),
    };
  }

  bury(tombstone, time = this.time) {
    return this.ask("add_tombstone", ...Object.values(tombstone), time);
  }

  async withdraw(issuer, fields) {
    return this.bury(await this.makeTombstone(issuer, fields));
  }

  async records() {
    return (await this.ask("get_records", this.keyId, this.time)).result;
  }

  async values() {
    return (await this.records()).map(({ metadata }) => metadata.value);
  }

  async copy() {
    return (await this.ask("export_copy", this.keyId, this.time)).result;
  }

  accept(copy, sender, neighbours = this.knowing(sender)) {
    const weights = [this.weightOf(copy.key.owner_peer_id), this.weightOf(issuersOf(copy.records))];
    return this.call(sender, "accept_copy", copy, ...weights, neighbours, this.time);
  }

  /** What the scheduled script does between two nodes. */
  async replicateTo(other) {
    const reply = await other.accept(await this.copy(), this.host);
    await this.operate("republish_tombstones", reply.result, this.time);
    return reply;
  }
}

const issuersOf = (records) => records.map(({ metadata }) => metadata.issued_by);
