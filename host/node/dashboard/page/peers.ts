import type { DashboardState } from "../state.js";
import { type Child, emptyState, html, svg } from "./dom.js";
import { count, tail } from "./format.js";

type Peers = DashboardState["peers"];

const [WIDTH, HEIGHT] = [480, 230];
const CENTRE = { x: WIDTH / 2, y: HEIGHT / 2 };
/** Of each kind. */
const MAX_DRAWN = 24;
const MAX_LABELLED = 8;

/** This node in the middle, other nodes fanned out to its right, and its clients to its left. */
export function peerMap({ peers, address }: { peers: Peers; address: string }): Child[] {
  if (peers.length === 0)
    return [emptyState("Nothing is connected yet. Another node can join with:", `skerry node --bootstrap ${address}`)];
  const nodes = peers.filter(({ kind }) => kind === "node");
  const clients = peers.filter(({ kind }) => kind === "client");
  const summary = `${count(nodes.length, "node")} and ${count(clients.length, "client")}`;
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "map", role: "img", "aria-label": `Connected to ${summary}` },
    ...fan(nodes, 1),
    ...fan(clients, -1),
    svg("circle", { class: "halo", cx: CENTRE.x, cy: CENTRE.y, r: 26 }),
    svg("circle", { class: "self", cx: CENTRE.x, cy: CENTRE.y, r: 15 }),
    svg("text", { x: CENTRE.x, y: CENTRE.y + 42, "text-anchor": "middle" }, "this node"),
  );
  return [
    picture,
    html(
      "p.legend",
      html("span.client", count(clients.length, "client")),
      html("span.node", count(nodes.length, "node")),
    ),
  ];
}

function fan(peers: Peers, side: 1 | -1): SVGElement[] {
  const drawn = peers.slice(0, MAX_DRAWN);
  const step = Math.min(0.55, 2.5 / drawn.length);
  return drawn.map(({ peerId, kind, address }, index) => {
    const angle = (index - (drawn.length - 1) / 2) * step;
    const [x, y] = [CENTRE.x + side * 150 * Math.cos(angle), CENTRE.y + 105 * Math.sin(angle)];
    const label = svg("text", { x: x + side * 15, y: y + 4, "text-anchor": side > 0 ? "start" : "end" }, tail(peerId));
    return svg(
      "g",
      { class: kind },
      svg("title", {}, `${peerId}\n${address}`),
      svg("line", { x1: CENTRE.x, y1: CENTRE.y, x2: x, y2: y }),
      svg("circle", { cx: x, cy: y, r: kind === "node" ? 8 : 5.5 }),
      drawn.length <= MAX_LABELLED && label,
    );
  });
}
