// A closed resource as a subnetwork: nodes join by themselves, but only with the owner's permit.
import { createClosedResource, issuePermit, registerService, registerServiceWithPermit } from "skerry/registry";
import { readAll, registerSensor } from "./generated/members.js";
import { unwrap, withLocalNetwork } from "./local-network.js";

await withLocalNetwork(3, async ({ nodes: [north, south, outsider], connect }) => {
  registerSensor(north, { read: () => "north: 4 °C" });
  registerSensor(south, { read: () => "south: 11 °C" });
  registerSensor(outsider, { read: () => "outsider: 99 °C" });

  const owner = await connect(outsider);
  const subnetwork = unwrap(await createClosedResource(owner, "weather stations", []));
  for (const member of [north, south]) {
    const permit = unwrap(await issuePermit(owner, subnetwork, member.peerId));
    unwrap(await registerServiceWithPermit(member, subnetwork, "", member.peerId, "sensor", permit));
  }

  const [joined, [reason]] = await registerService(outsider, subnetwork, "", outsider.peerId, "sensor");
  console.log(joined ? "the outsider joined" : `the outsider was refused: ${reason}`);

  for (const reading of (await readAll(owner, subnetwork)).sort()) console.log(reading);
});
