import { createClient } from "skerry/client";
import { type CalcDef, registerCalc } from "./generated/calculator.js";

class Calculator implements CalcDef {
  #total = 0;

  add(n: number): void {
    this.#total += n;
  }

  multiply(n: number): void {
    this.#total *= n;
  }

  divide(n: number): void {
    // What a handler throws becomes the caller's rejection.
    if (n === 0) throw new Error("cannot divide by zero");
    this.#total /= n;
  }

  total(): number {
    return this.#total;
  }
}

const [relay] = process.argv.slice(2);
if (!relay) throw new Error("usage: server.js RELAY");

const client = await createClient(relay);
registerCalc(client, new Calculator());
client.onConnectionStateChange((state) => console.error(state));
process.once("SIGINT", () => client.disconnect());

console.log(`${client.getPeerId()}@${client.getRelayPeerId()}`);
