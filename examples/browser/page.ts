import { Fluence, ParticleDroppedError } from "skerry/client";
import { greet, registerVisitor } from "./generated/greet.js";

const element = <Kind extends HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;
const name = element<HTMLInputElement>("name");
const friend = element<HTMLInputElement>("friend");
const query = new URLSearchParams(location.search);

name.value = query.get("name") ?? name.value;
friend.value = query.get("friend") ?? "";

function show(greeting: string, direction: "sent" | "received"): void {
  const item = Object.assign(document.createElement("li"), { textContent: greeting, className: direction });
  element("greetings").prepend(item);
}

function showError(error: Error): void {
  const hasLeft = error instanceof ParticleDroppedError;
  element("error").textContent = hasLeft
    ? "Nobody is at that address. A page gets a new one each time it loads."
    : error.message;
}

async function send(): Promise<void> {
  element("error").textContent = "";
  const [peer, relay] = friend.value.trim().split("@");
  if (!peer || !relay) throw new Error("Paste the address that your friend's page shows.");
  show(await greet(name.value, peer, relay), "sent");
}

async function connect(relay: string | null): Promise<void> {
  if (!relay) throw new Error("Add ?relay= and a node's WebSocket multiaddr to this page's URL.");
  await Fluence.connect(relay);
  const { peerId, relayPeerId } = Fluence.getStatus();
  const address = `${peerId}@${relayPeerId}`;
  element<HTMLInputElement>("address").value = address;
  const href = `?${new URLSearchParams({ relay, friend: address, name: "Ben" })}`;
  Object.assign(element("invite"), { href, hidden: false });
}

registerVisitor({
  name: () => name.value,
  receive(greeting, { initPeerId, tetraplets }) {
    show(greeting, "received");
    // The tetraplet says which node worded the greeting, and that node is the sender's relay.
    friend.value ||= `${initPeerId}@${tetraplets.greeting[0]?.peer_pk}`;
  },
});

Fluence.onConnectionStateChange((state) => {
  Object.assign(element("state"), { textContent: state, className: state });
  element<HTMLButtonElement>("send").disabled = state !== "connected";
});

element("greet").addEventListener("submit", (event) => {
  event.preventDefault();
  send().catch(showError);
});

connect(query.get("relay")).catch(showError);
