import { Fluence } from "skerry/client";
import { getRelayTime, registerHelloWorld, sayHello } from "./generated/hello.js";

const [relay] = process.argv.slice(2);

// Without a relay the peer still runs the scripts that stay on it.
await Fluence.start({ connectTo: relay });
registerHelloWorld({ hello: (name) => `Hello, ${name}!` });

console.log(await sayHello("world"));
if (relay) console.log(`The relay's clock says ${new Date(await getRelayTime()).toISOString()}`);

await Fluence.stop();
