import { createClient } from "skerry/client";
import { calculate } from "./generated/calculator.js";

const [relay, address = "", plus = "0", times = "1", over = "1"] = process.argv.slice(2);
const [server, serverRelay] = address.split("@");
if (!relay || !server || !serverRelay) throw new Error("usage: client.js RELAY SERVER@ITS_RELAY [PLUS] [TIMES] [OVER]");

const client = await createClient(relay);
try {
  console.log(await calculate(client, server, serverRelay, Number(plus), Number(times), Number(over)));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  await client.disconnect();
}
