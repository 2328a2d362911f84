import { peer, Replica, Sourced } from "./replica.js";

export const owner = peer("owner");
export const TOPIC = "news'; --\0😀";

export class Topics extends Replica {
  static start(init) {
    return new Topics().open("aqua-dht", init);
  }

  static async withTopic(init, pin = false) {
    const topics = await Topics.start(init);
    await topics.call(owner, "register_key", TOPIC, topics.time, pin, 0);
    return topics;
  }

  given(weight) {
    return new Sourced(weight, this.host.id, "trust-graph.get_weight", { lens: ".$.weight" });
  }

  subscribe(subscriber, value, weight = 0) {
    return this.call(subscriber, "put_value", TOPIC, value, this.time, [], [], weight);
  }

  subscribeHost(setter, value) {
    return this.call(setter, "put_host_value", TOPIC, value, this.time, [], [], 0);
  }

  async records() {
    return (await this.ask("get_values", TOPIC, this.time)).result;
  }

  async values() {
    return (await this.records()).map(({ value }) => value);
  }

  async copy() {
    return (await this.ask("export_copy", TOPIC, this.time)).result;
  }

  accept(copy, sender, neighbours = this.knowing(sender)) {
    const weights = this.weightOf(copy.entries.map(({ record }) => record.set_by));
    return this.call(sender, "accept_copy", copy, weights, neighbours, this.time);
  }

  /** What the scheduled script does between two nodes. */
  async replicateTo(other) {
    const reply = await other.accept(await this.copy(), this.host);
    await this.operate("accept_withdrawals", TOPIC, reply.result, this.time);
    return reply;
  }

  async collectAfter(seconds) {
    this.now += seconds;
    const { count_keys, count_values } = await this.ask("clear_expired", this.time);
    return { keys: count_keys, values: count_values };
  }
}
