import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createNode, type SkerryNode } from "skerry";
import { type Client, createClient } from "skerry/client";

interface LocalNetwork {
  readonly nodes: SkerryNode[];
  connect(relay: SkerryNode): Promise<Client>;
}

/** Runs `work` on a network of `size` nodes in this process, and leaves nothing behind. */
export async function withLocalNetwork(size: number, work: (network: LocalNetwork) => Promise<void>): Promise<void> {
  const scratch = await mkdtemp(join(tmpdir(), "skerry-discovery-"));
  const nodes: SkerryNode[] = [];
  const clients: Client[] = [];
  try {
    while (nodes.length < size) {
      const bootstrap = nodes.map((node) => node.addresses.tcp);
      nodes.push(await createNode({ dataDir: join(scratch, `${nodes.length}`), tcpPort: 0, wsPort: 0, bootstrap }));
    }
    await work({
      nodes,
      async connect(relay) {
        const client = await createClient(relay.addresses.ws, { defaultTtlMs: 30_000 });
        clients.push(client);
        return client;
      },
    });
  } finally {
    await Promise.all(clients.map((client) => client.disconnect()));
    await Promise.all(nodes.map((node) => node.stop()));
    await rm(scratch, { recursive: true });
  }
}

/** The library's functions give a result, or none and the errors of all nodes. */
export function unwrap<Result>([result, errors]: [Result | null, string[]]): Result {
  if (!result) throw new Error(errors.join("\n"));
  return result;
}
