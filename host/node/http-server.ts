import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

export interface HttpServer {
  readonly url: string;
  stop(): Promise<void>;
}

/** The node's HTTP port, where a supervisor can see that it is alive. */
export async function startHttpServer(port: number): Promise<HttpServer> {
  const server = createServer((request, response) => {
    const found = request.url === "/health";
    response.writeHead(found ? 200 : 404, { "content-type": "text/plain" }).end(found ? "ok\n" : "not found\n");
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}
