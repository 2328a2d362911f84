import type { Interpreter } from "../../air/network/interpreters.js";
import { type Sample, timed } from "../measure.js";

/** Counts the time inside interpreters alone: marshalling and the host's `crypto`, but not the simulation around them. */
export class Stopwatch {
  #milliseconds = 0;

  watch(interpreter: Interpreter): Interpreter {
    const call = (name: string, parameters: unknown[]) => {
      const { milliseconds, result } = timed(() => interpreter.call(name, parameters));
      this.#milliseconds += milliseconds;
      return result;
    };
    return { ...interpreter, call };
  }

  time(work: () => unknown): Sample {
    this.#milliseconds = 0;
    const result = work();
    return { milliseconds: this.#milliseconds, result };
  }
}
