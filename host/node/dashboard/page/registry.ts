import type { RegistryView } from "../state.js";
import { type Child, disclosure, emptyState, html } from "./dom.js";
import { count, shortId } from "./format.js";

export function resourceList({ total, totalRecords, shown }: RegistryView): Child[] {
  if (total === 0) return [emptyState("This node holds no resources yet.", "skerry deploy --register LABEL")];
  const items = shown.map(({ id, label, owner, records }) => {
    const summary = html(
      "summary.line",
      html("b", label),
      shortId(owner),
      html("span.pill", count(records.length, "record")),
    );
    const rows = records.map(({ peerId, serviceId, value }) =>
      html("tr", html("td", shortId(peerId)), html("td", html("code", serviceId)), html("td", value)),
    );
    const heading = html("tr", ...["Peer", "Service", "Value"].map((name) => html("th", name)));
    return disclosure(`resource ${id}`, summary, () => [
      html("p.meta", html("span.id", id)),
      rows.length > 0 && html("table", heading, ...rows),
    ]);
  });
  return [...items, html("p.faint", `${count(total, "resource")} with ${count(totalRecords, "record")}`)];
}
