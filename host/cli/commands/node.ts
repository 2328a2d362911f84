import { rm, writeFile } from "node:fs/promises";
import type { Command } from "commander";
import { homeFiles } from "../../node/home.js";
import { DEFAULT_HTTP_PORT, DEFAULT_TCP_PORT, DEFAULT_WS_PORT, type NodeOptions } from "../../node/options.js";
import { port } from "../flags.js";
import { type OutputFlags, printResult } from "../output.js";

export function addNodeCommand(program: Command): void {
  program
    .command("node")
    .description("run a node")
    .option("--data-dir <dir>", "where the node keeps its key and state (default: data in SKERRY_HOME)")
    .option("--tcp-port <port>", "the port for TCP; 0 takes any free one", port, DEFAULT_TCP_PORT)
    .option("--ws-port <port>", "the port for WebSocket", port, DEFAULT_WS_PORT)
    .option("--http-port <port>", "the port for HTTP", port, DEFAULT_HTTP_PORT)
    .option("--bootstrap <multiaddr...>", "nodes to join")
    .option("--json", "print the addresses as JSON when ready")
    .action(runNode);
}

async function runNode({ json, ...options }: NodeOptions & OutputFlags): Promise<void> {
  const stopRequested = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  const { createNode } = await import("../../node/node.js");
  const { readOrCreateSeed } = await import("../../node/key-file.js");
  const { key, localNode } = homeFiles();
  await readOrCreateSeed(key);
  const node = await createNode({ ...options, logLevel: "info" });
  const { tcp, ws, http } = node.addresses;
  await writeFile(localNode, `${tcp}\n`);
  if (json) printResult({ peerId: node.peerId, tcp, ws, http }, { json });
  else process.stdout.write(`peer id  ${node.peerId}\ntcp      ${tcp}\nws       ${ws}\nhttp     ${http}\n`);

  await stopRequested;
  await node.stop();
  await rm(localNode, { force: true });
}
