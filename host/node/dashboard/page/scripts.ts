import type { DashboardState } from "../state.js";
import { type Child, disclosure, emptyState, html } from "./dom.js";
import { count, shortId, time } from "./format.js";

export function scriptList(scripts: DashboardState["scripts"]): Child[] {
  if (scripts.length === 0) return [emptyState("No script is scheduled.", `skerry call script add '["(null)", 60]'`)];
  return scripts.map(({ id, src, interval, peer_id, runs, failures, lastError }) => {
    const summary = html(
      "summary.line",
      html("b", `every ${time(1000 * interval)}`),
      shortId(peer_id),
      html(
        lastError ? "span.pill.bad" : "span.pill.good",
        `${count(runs, "run")}${failures > 0 ? ` · ${count(failures)} failed` : ""}`,
      ),
    );
    return disclosure(`script ${id}`, summary, () => [
      html("p.meta", html("span.id", id)),
      lastError && html("p.bad", lastError),
      html("pre", src),
    ]);
  });
}
