import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { packageFile } from "../../host/build/package-files.js";
import { loadService } from "../../host/index.js";
import { MAX_BINARY_OUTPUT } from "../../host/runtime/binaries/command.js";
import { atEnd, scratchDir } from "../support/scratch.js";
import { fixture, start, writeConfig } from "./support.js";

async function mounted(tool, limits, options) {
  const service = await start(await fixture("binary", { mountedBinaries: { tool } }), limits, options);
  return async (...args) => {
    const { stdout, stderr, ...rest } = await service.call("run", [args]);
    return { ...rest, stdout: Buffer.from(stdout).toString(), stderr: Buffer.from(stderr).toString() };
  };
}

/** A process that has been killed, but whose parent has not yet noticed, counts as gone. */
const isRunning = (pid) =>
  existsSync(`/proc/${pid}`) && !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

describe.each([false, true])("a mounted binary (inline: %s)", (inline) => {
  test("gets its arguments as they are, with no shell", async () => {
    const printf = await mounted("printf", {}, { inline });
    expect((await printf("[%s]", "$HOME; echo *", "", "`id`")).stdout).toBe("[$HOME; echo *][][`id`]");
  });

  test("gets nothing of the host's environment but PATH", async () => {
    const env = await mounted("env", {}, { inline });
    expect((await env()).stdout).toBe(`PATH=${process.env.PATH}\n`);
  });

  test("reports its status and both outputs, or the signal that ended it", async () => {
    const sh = await mounted("sh", {}, { inline });
    expect(await sh("-c", "echo out; echo err >&2; exit 7")).toEqual({
      ret_code: 7,
      error: "",
      stdout: "out\n",
      stderr: "err\n",
    });
    expect(await sh("-c", "kill -TERM $$")).toMatchObject({ ret_code: 100_000, error: "sh was ended by SIGTERM" });
  });

  test("that cannot start is an answer and no failure", async () => {
    const missing = await mounted(join(scratchDir(), "missing"), {}, { inline });
    expect(await missing()).toMatchObject({ ret_code: 100_001, error: expect.stringContaining("no such file") });
    expect(await (await mounted("env", {}, { inline }))("a\0b")).toMatchObject({ ret_code: 100_001 });
  });

  test("is killed when it writes too much", async () => {
    const { error, stdout } = await (await mounted("yes", {}, { inline }))();
    expect(error).toBe(`yes was killed for writing more than ${MAX_BINARY_OUTPUT} bytes`);
    expect(stdout.length).toBeLessThanOrEqual(MAX_BINARY_OUTPUT);
  });

  test("that runs past the call timeout leaves no process, nor one that it started", async () => {
    const sh = await mounted("sh", { callTimeoutMs: 1000 }, { inline });
    const file = join(scratchDir(), "pids");
    const { error } = await sh("-c", 'sleep 100 & echo $$ $! > "$0"; wait', file).catch(({ message }) => ({
      error: message,
    }));
    expect(error).toContain("call_timeout_ms");
    const pids = readFileSync(file, "utf8").trim().split(" ");
    expect(pids).toHaveLength(2);
    await expect.poll(() => pids.filter(isRunning), { timeout: 20_000 }).toEqual([]);
    expect((await sh("-c", "echo next")).stdout).toBe("next\n");
  });
});

test("a module that imports a binary which is not mounted does not load", async () => {
  await expect(start(await fixture("binary"))).rejects.toThrow(/module binary imports .*tool.*mounted_binaries/);
});

describe("the curl adapter", async () => {
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    response.statusCode = pathname === "/missing" ? 404 : 200;
    response.end(
      JSON.stringify([request.headers["content-type"], await text(request), ...searchParams].filter(Boolean)),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  const service = await loadService(
    writeConfig(`
      [[module]]
      name = "curl_adapter"
      load_from = "skerry/curl_adapter.wasm"
      mounted_binaries = { curl = "curl" }
      [[module]]
      name = "fetcher"
      source = '${packageFile("test/runtime/assembly/fetcher.ts")}'`),
  );
  atEnd(() => service.close());

  test.each(["plain", "a&other=1#x", "-o file", "{a,b}[1-9]", "@Config.toml", "żółw \n"])(
    "keeps %j one value",
    async (term) => {
      expect(await service.call("fetch", [`${url}/?first=1`, term])).toBe(
        `200 ${JSON.stringify([
          ["first", "1"],
          ["term", term],
        ])}`,
      );
      expect(await service.call("send", [url, "text/plain", term])).toBe(`200 ${JSON.stringify(["text/plain", term])}`);
    },
  );

  test("gives the status of a reply that is no success", async () => {
    expect(await service.call("fetch", [`${url}/missing`, ""])).toMatch(/^404 /);
  });

  test("refuses what is not an HTTP URL, and a header with a second line", async () => {
    for (const other of [`file://${scratchDir()}`, "--version"]) {
      expect(await service.call("fetch", [other, ""])).toBe("a URL starts with http:// or https://");
    }
    expect(await service.call("send", [url, "a\r\nOther: 1", ""])).toBe("a content type is one line");
  });

  test("says why there was no reply", async () => {
    server.prependOnceListener("connection", (socket) => socket.destroy());
    expect(await service.call("fetch", [url, ""])).toMatch(/^curl: \(\d+\)/);
  });
});
