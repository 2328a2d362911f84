// Spreads jobs over a pool of workers that the caller knows only by the pool's id.
import { createResource, registerService, unregisterService } from "skerry/registry";
import { dispatch, registerWorker } from "./generated/balancer.js";
import { unwrap, withLocalNetwork } from "./local-network.js";

await withLocalNetwork(4, async ({ nodes: [relay, ...workers], connect }) => {
  const operator = await connect(relay);
  const pool = unwrap(await createResource(operator, "workers"));
  for (const [index, worker] of workers.entries()) {
    registerWorker(worker, { work: (job) => `${job} done by worker ${index + 1}` });
    unwrap(await registerService(operator, pool, "", worker.peerId, "worker"));
  }

  const caller = await connect(relay);
  for (const ticket of [1, 2, 3]) console.log(await dispatch(caller, pool, ticket, `job ${ticket}`));

  unwrap(await unregisterService(operator, pool, workers[0].peerId));
  console.log("worker 1 has left the pool");
  for (const ticket of [4, 5]) console.log(await dispatch(caller, pool, ticket, `job ${ticket}`));
});
