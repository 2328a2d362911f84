import { CallParameters, callParameters, log } from "skerry/assembly";

export { echo_string as renamed } from "./echo";

const started = Date.now();

export function parameters(): CallParameters {
  return callParameters();
}

export function chatter(message: string): void {
  log.warn(message);
}

export function clock(): i64[] {
  return [started, Date.now()];
}

export function random(): f64[] {
  return [Math.random(), Math.random()];
}

export function halfPair(): string {
  return "a😀".slice(0, 2);
}
