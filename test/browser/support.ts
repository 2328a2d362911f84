import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium } from "playwright-core";
import { atEnd } from "../support/scratch.js";

const CHROMIUM = process.env.CHROMIUM ?? "/usr/bin/chromium";
/** A name for loopback that the browser does not take for a secure context. */
export const INSECURE_HOST = "insecure.test";
const PATIENCE_MS = 60_000;
const CONTENT_TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Starts Chromium until the test file ends. Gives a function that opens a URL as a new user would. */
export async function startBrowser() {
  if (!existsSync(CHROMIUM)) throw new Error(`${CHROMIUM} is missing; install Chromium, or name it in $CHROMIUM`);
  const browser = await chromium.launch({
    executablePath: CHROMIUM,
    args: [`--host-resolver-rules=MAP ${INSECURE_HOST} 127.0.0.1`],
  });
  atEnd(() => browser.close());

  /** `problems` gathers uncaught errors and what the console shows as errors; `requests` the URLs that were fetched. */
  return async function open(url, options = {}) {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(PATIENCE_MS);
    const problems = [];
    const requests = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(url);
    return { page, problems, requests };
  };
}

/** Serves a folder on a free loopback port, as any static host would, and gives its URL. */
export async function serveFolder(folder, headers = {}) {
  const server = createServer(async (request, response) => {
    const file = join(folder, new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html"));
    const body = await readFile(file).catch(() => undefined);
    const type = CONTENT_TYPES[extname(file)] ?? "application/octet-stream";
    response.writeHead(body ? 200 : 404, { "content-type": type, ...headers }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}
