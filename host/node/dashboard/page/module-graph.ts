import type { ModuleView } from "../state.js";
import { svg } from "./dom.js";

const BOX = { width: 128, height: 40 };
const GAP = { x: 36, y: 10 };
const MAX_LABEL_LENGTH = 16;

/** The facade on the left, and each module to the right of all that import it. */
export function moduleGraph(modules: readonly ModuleView[]): SVGElement {
  const places = new Map<string, { x: number; y: number }>();
  const rowsUsed: number[] = [];
  const columns = new Map<string, number>();
  // A module imports only from earlier ones, so going backwards its importers are placed before it.
  for (const { name, imports } of modules.toReversed()) {
    const column = columns.get(name) ?? 0;
    const row = rowsUsed[column] ?? 0;
    rowsUsed[column] = row + 1;
    places.set(name, { x: column * (BOX.width + GAP.x), y: row * (BOX.height + GAP.y) });
    for (const used of imports) columns.set(used, Math.max(columns.get(used) ?? 0, column + 1));
  }

  const edges = modules.flatMap(({ name, imports }) => imports.map((used) => edge(places.get(name), places.get(used))));
  const boxes = modules.map(({ name, role }) => {
    const { x, y } = places.get(name) ?? { x: 0, y: 0 };
    return svg(
      "g",
      { class: `module ${role}`, transform: `translate(${x} ${y})` },
      svg("title", {}, name),
      svg("rect", { ...BOX, rx: 8 }),
      svg("text", { x: 10, y: 17 }, name.length > MAX_LABEL_LENGTH ? `${name.slice(0, MAX_LABEL_LENGTH - 1)}…` : name),
      svg("text", { x: 10, y: 32, class: "role" }, role),
    );
  });
  const width = rowsUsed.length * (BOX.width + GAP.x) - GAP.x + 2;
  const height = Math.max(1, ...rowsUsed) * (BOX.height + GAP.y) - GAP.y + 2;
  return svg(
    "svg",
    { class: "graph", width: Math.max(0, width), viewBox: `-1 -1 ${Math.max(0, width)} ${height}` },
    ...edges,
    ...boxes,
  );
}

/** Nothing for an import from the host. */
function edge(
  from: { x: number; y: number } | undefined,
  to: { x: number; y: number } | undefined,
): SVGElement | undefined {
  if (!from || !to) return undefined;
  const [x1, y1, x2, y2] = [from.x + BOX.width, from.y + BOX.height / 2, to.x - 2, to.y + BOX.height / 2];
  const middle = (x1 + x2) / 2;
  return svg("path", { d: `M${x1} ${y1} C${middle} ${y1} ${middle} ${y2} ${x2} ${y2} m-5 -4 l5 4 l-5 4` });
}
