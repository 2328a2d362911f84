import type { DashboardState, NodeView } from "../state.js";
import { type Child, html, titled } from "./dom.js";
import { count, size, time } from "./format.js";

export function figures({ node, peers, services }: Pick<DashboardState, "node" | "peers" | "services">): Child[] {
  const { forwarded, finished, ...drops } = node.outcomes;
  const reasons = Object.entries(drops).filter(([, amount]) => amount > 0);
  const dropped = reasons.reduce((sum, [, amount]) => sum + amount, 0);
  const nodes = peers.filter(({ kind }) => kind === "node").length;
  const why = reasons.map(([reason, amount]) => `${count(amount)} ${reason}`).join(", ");
  return [
    figure("Particle hops", count(forwarded + finished), `${count(node.liveParticles, "particle")} live`),
    figure("Dropped", count(dropped), why || "none since the start", dropped > 0),
    figure("Peers", count(peers.length), `${count(nodes, "node")}, ${count(peers.length - nodes, "client")}`),
    figure("Services", count(services.total), "deployed here"),
    figure("Memory", size(node.residentBytes), `up for ${time(node.uptimeMs)}`),
  ];
}

export function identity({ peerId, addresses, network, openDeploy, version }: Omit<NodeView, "uptimeMs">): Child[] {
  const row = (term: string, ...values: Child[]): Child[] => [html("dt", term), html("dd", ...values)];
  const address = (full: string): Child =>
    html("code.address", full.replace(`/p2p/${peerId}`, ""), html("span.faint", `/p2p/${peerId}`));
  return [
    html(
      "dl",
      ...row("Peer id", html("code.address", peerId)),
      ...row("Addresses", ...addresses.map(address)),
      ...row("Network", network),
      ...row("Deploying", openDeploy ? "open to anyone" : "management keys only"),
      ...row("Version", version),
    ),
  ];
}

function figure(label: string, value: string, note: string, isBad = false): HTMLElement {
  return html(
    "div.figure",
    html("span.label", label),
    html(isBad ? "strong.bad" : "strong", value),
    titled(html("span.note", note), note),
  );
}
