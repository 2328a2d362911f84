import { readFile } from "node:fs/promises";
import { packageFile } from "../../build/package-files.js";
import { snapshot } from "../dashboard/snapshot.js";
import type { NodeParts } from "../parts.js";
import type { Reply, Routes } from "./server.js";

type Route = [path: string, () => Reply | Promise<Reply>];

const PAGE_SCRIPTS = [
  "main",
  "dom",
  "format",
  "overview",
  "peers",
  "services",
  "module-graph",
  "particles",
  "registry",
  "scripts",
];

export function nodeRoutes(parts: NodeParts, isReady: () => boolean): Routes {
  const { metrics } = parts;
  const startedAt = performance.now();
  // However many pages are open, one snapshot is taken at a time.
  let state: Promise<Reply> | undefined;
  const takeSnapshot = async (): Promise<Reply> => ({
    type: "application/json",
    body: JSON.stringify(await snapshot(parts, performance.now() - startedAt)),
  });
  const sharedSnapshot = (): Promise<Reply> => {
    state ??= takeSnapshot().finally(() => {
      state = undefined;
    });
    return state;
  };

  return new Map<string, Route[1]>([
    ["/health", () => ({ body: "ok\n" })],
    ["/ready", () => (isReady() ? { body: "ready\n" } : { status: 503, body: "starting or stopping\n" })],
    ["/metrics", async () => ({ type: metrics.contentType, body: await metrics.text() })],
    ["/state", sharedSnapshot],
    file("/", "assets/dashboard/index.html", "text/html"),
    file("/style.css", "assets/dashboard/style.css", "text/css"),
    file("/icon.svg", "assets/dashboard/icon.svg", "image/svg+xml"),
    ...PAGE_SCRIPTS.map((name) => file(`/${name}.js`, `dist/node/dashboard/page/${name}.js`, "text/javascript")),
  ]);
}

function file(path: string, source: string, type: string): Route {
  return [path, async () => ({ type: `${type}; charset=utf-8`, body: await readFile(packageFile(source)) })];
}
