// The program of a worker thread. Its services take turns.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { MountedBinaryResult } from "../../abi/host-api.js";
import type { Command } from "../binaries/command.js";
import type { ModuleLog } from "../definition.js";
import { LinkedService } from "../linked-service.js";
import type { Addressed, BinaryReply, Report, Request, WorkerData } from "./protocol.js";
import { Tenant } from "./tenant.js";

const parent = parentPort as MessagePort;
const { port, bell } = workerData as WorkerData;
const tenants = new Map<number, Tenant>();
/** In the order of their turns. */
const waiting = new Set<number>();
let tickets = 0;

parent.on("message", (message: Addressed<Request>) => {
  accept(message);
  do {
    for (let next = receiveMessageOnPort(parent); next; next = receiveMessageOnPort(parent)) accept(next.message);
  } while (giveTurn());
});

function accept([id, request]: Addressed<Request>): void {
  if (request.kind === "open") {
    const onLog = (log: ModuleLog): void => report(id, { kind: "log", log });
    const service = new LinkedService(request.plan, { onLog, runBinary: (command) => runBinary(id, command) });
    tenants.set(id, new Tenant(service));
  } else if (tenants.has(id)) {
    tenants.get(id)?.add(request);
    waiting.add(id);
  }
}

/** The service goes to the back only before the next turn, behind those whose jobs came in during its own. */
let previous: number | undefined;

function giveTurn(): boolean {
  if (previous !== undefined && waiting.delete(previous) && tenants.get(previous)?.hasWork) waiting.add(previous);
  const [id] = waiting;
  previous = id;
  if (id === undefined) return false;
  const tenant = tenants.get(id) as Tenant;
  const turn = tenant.takeTurn();
  if (tenant.isGone) tenants.delete(id);
  if (turn.outcomes.length > 0) report(id, { kind: "outcomes", ...turn });
  return true;
}

/** The main thread owns the process, since this one may be cut off at any point and could not clean up. */
function runBinary(id: number, command: Command): MountedBinaryResult {
  const ticket = ++tickets;
  report(id, { kind: "binary", ticket, command });
  for (;;) {
    const rings = Atomics.load(bell, 0);
    const reply = receiveMessageOnPort(port)?.message as BinaryReply | undefined;
    if (reply?.[0] === ticket) return reply[1];
    if (!reply) Atomics.wait(bell, 0, rings);
  }
}

function report(id: number, message: Report): void {
  parent.postMessage([id, message]);
}
