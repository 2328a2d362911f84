import { MessageChannel, Worker } from "node:worker_threads";
import { packageFile } from "../../build/package-files.js";
import type { Addressed, BinaryReply, Report, Request, WorkerData } from "./protocol.js";

/** A service, as its thread knows it. */
export interface Resident {
  readonly isClosing: boolean;
  receive(report: Report): void;
  /** The thread has ended, with whatever it was doing. */
  lose(cause: Error): void;
}

/** Node's default lets each worker keep 48 MiB for short-lived objects. */
const YOUNG_HEAP_MIB = 12;

/** The main thread's side of a worker. It keeps the process alive only while a service waits for it. */
export class Thread {
  readonly #worker: Worker;
  readonly #replies = new MessageChannel();
  readonly #bell = new Int32Array(new SharedArrayBuffer(4));
  readonly #residents = new Map<number, Resident>();
  readonly #busy = new Set<number>();
  #lastId = 0;

  constructor(private readonly onEnd: () => void) {
    const workerData: WorkerData = { port: this.#replies.port2, bell: this.#bell };
    this.#worker = new Worker(packageFile("dist/runtime/threads/worker.js"), {
      workerData,
      transferList: [workerData.port],
      // Flags such as --input-type, which are meant for the user's program, would break this one.
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MIB },
    });
    this.#worker.on("message", ([id, report]: Addressed<Report>) => this.#residents.get(id)?.receive(report));
    this.#worker.on("error", (error) => this.#end(error));
  }

  /** A busy service counts for many idle ones. */
  get load(): number {
    return this.#residents.size + 100 * this.#busy.size;
  }

  admit(resident: Resident): number {
    this.#residents.set(++this.#lastId, resident);
    return this.#lastId;
  }

  /** The last to leave ends the thread. */
  async release(id: number): Promise<void> {
    this.#residents.delete(id);
    this.rest(id);
    if (this.#residents.size === 0) await this.#end();
  }

  /** Throws if the request cannot be copied. */
  send(id: number, request: Request): void {
    this.#worker.postMessage([id, request]);
    if (this.#busy.size === 0) this.#worker.ref();
    this.#busy.add(id);
  }

  /** The service waits for nothing more. */
  rest(id: number): void {
    if (this.#busy.delete(id) && this.#busy.size === 0) this.#worker.unref();
  }

  answer(reply: BinaryReply): void {
    this.#replies.port1.postMessage(reply);
    Atomics.add(this.#bell, 0, 1);
    Atomics.notify(this.#bell, 0);
  }

  /** Ends a call that holds up closing, unless that would cost another service its state. */
  endIfAllAreClosing(): void {
    if ([...this.#residents.values()].every(({ isClosing }) => isClosing)) void this.#end();
  }

  async #end(cause = new Error("it was closed")): Promise<void> {
    this.onEnd();
    this.#replies.port1.close();
    this.#worker.ref();
    await this.#worker.terminate();
    const residents = [...this.#residents.values()];
    this.#residents.clear();
    for (const resident of residents) resident.lose(cause);
  }
}
