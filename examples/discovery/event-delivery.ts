// Delivers events to the subscribers of a topic, which are clients behind different relays.
import { EventEmitter, once } from "node:events";
import { initTopic, removeSubscriber, subscribe } from "skerry/pubsub";
import { publish, registerListener } from "./generated/events.js";
import { unwrap, withLocalNetwork } from "./local-network.js";

const TOPIC = "harbour news";

await withLocalNetwork(3, async ({ nodes, connect }) => {
  const [publisher, ann, bob] = await Promise.all(nodes.map(connect));
  unwrap(await initTopic(publisher, TOPIC));

  const deliveries = new EventEmitter();
  for (const [name, client] of Object.entries({ ann, bob })) {
    registerListener(client, {
      hear(event) {
        console.log(`${name} hears: ${event}`);
        deliveries.emit(name);
      },
    });
    unwrap(await subscribe(client, TOPIC, name, client.getRelayPeerId(), "listener"));
  }

  await Promise.all([once(deliveries, "ann"), once(deliveries, "bob"), publish(publisher, TOPIC, "high tide")]);
  unwrap(await removeSubscriber(bob, TOPIC));
  await Promise.all([once(deliveries, "ann"), publish(publisher, TOPIC, "low tide")]);
});
