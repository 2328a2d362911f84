import type { NodeParts } from "../parts.js";
import type { Reply, Routes } from "./server.js";

export function nodeRoutes(parts: NodeParts, isReady: () => boolean): Routes {
  const { metrics } = parts;
  return new Map<string, () => Reply | Promise<Reply>>([
    ["/health", () => ({ body: "ok\n" })],
    ["/ready", () => (isReady() ? { body: "ready\n" } : { status: 503, body: "starting or stopping\n" })],
    ["/metrics", async () => ({ type: metrics.contentType, body: await metrics.text() })],
  ]);
}
