import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { packageFile } from "../../host/build/package-files.js";

const portOf = (address) => /tcp\/(\d+)/.exec(address)[1];

/** `skerry node` in a process of its own, which can be killed, frozen, and started again where it was. */
export class NodeProcess {
  peerId = "";
  addresses = { tcp: "/tcp/0", ws: "/tcp/0", http: "" };
  /** Its warnings and errors, over all its lives. */
  log = "";
  #child;
  #ended;

  constructor(
    readonly home,
    readonly dataDir,
    readonly flags = [],
  ) {}

  get isAlive() {
    return this.#child?.exitCode === null && this.#child.signalCode === null;
  }

  get residentBytes() {
    return 1024 * Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${this.#child.pid}/status`, "utf8"))[1]);
  }

  /** Takes the ports that it had before, unless it is to move. */
  async start({ move = false } = {}) {
    const [tcp, ws] = [this.addresses.tcp, this.addresses.ws].map((address) => (move ? "0" : portOf(address)));
    const args = [
      "node",
      "--json",
      "--data-dir",
      this.dataDir,
      "--tcp-port",
      tcp,
      "--ws-port",
      ws,
      "--log-level",
      "warn",
    ];
    const env = { ...process.env, SKERRY_HOME: this.home };
    this.#child = spawn(process.execPath, [packageFile("dist/cli/main.js"), ...args, ...this.flags], { env });
    this.#child.stderr.setEncoding("utf8").on("data", (text) => (this.log += text));
    this.#ended = once(this.#child, "close");
    const died = this.#ended.then(() => Promise.reject(new Error(`the node did not start: ${this.log.slice(-2000)}`)));
    const [line] = await Promise.race([once(createInterface(this.#child.stdout), "line"), died]);
    const { peerId, ...addresses } = JSON.parse(line);
    Object.assign(this, { peerId, addresses });
    return this;
  }

  signal(name) {
    this.#child.kill(name);
  }

  async kill() {
    this.#child?.kill("SIGKILL");
    await this.#ended;
  }
}
