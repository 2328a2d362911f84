import type { Random } from "../network/random.js";
import type { Shape } from "./shapes.js";

export type Kind = "scalar" | "iterator" | "stream" | "map" | "canon" | "canonMap";

export interface Variable {
  readonly kind: Kind;
  readonly name: string;
  /** Of a scalar or iterator, its own. Of the others, that of their values. */
  readonly shape: Shape;
}

/** The one key that every generated map has. */
export const FIRST_KEY = "ash";

const PREFIXES: Record<Kind, string[]> = {
  scalar: ["x", "x", "x", "-x-", "1x", "é_"],
  iterator: ["i"],
  stream: ["$s"],
  map: ["%m"],
  canon: ["#c", "#$c"],
  canonMap: ["#%m"],
};

/** What the generator may use at one place in a script. */
export class Scope {
  variables: Variable[] = [];
  /** Streams and maps that an enclosing fold walks. Appending to one without a condition would never end. */
  walked: Variable[] = [];
  folds = 0;
  /** An `xor`, a `par` or a stream fold stops an error raised here, so the script goes on. */
  guarded = false;
  /** An error has probably been raised, so the error values have all their fields. */
  handling = false;
  careless = false;

  constructor(
    readonly random: Random,
    readonly peerIds: readonly string[],
    private readonly counter = { next: 0 },
  ) {}

  /** A scope whose new variables stay its own. */
  inner(changes: Partial<Pick<Scope, "walked" | "folds" | "guarded" | "handling" | "careless">> = {}): Scope {
    const copy = new Scope(this.random, this.peerIds, this.counter);
    return Object.assign(copy, this, { variables: [...this.variables] }, changes);
  }

  adopt(inner: Scope): void {
    this.variables = [...new Set([...this.variables, ...inner.variables])];
  }

  unique(prefix: string): string {
    return `${prefix}${this.counter.next++}`;
  }

  define(kind: Kind, shape: Shape, name = this.unique(this.random.pick(PREFIXES[kind]))): Variable {
    const variable = { kind, name, shape };
    this.variables = [...this.variables.filter((other) => other.name !== name), variable];
    return variable;
  }

  all(...kinds: Kind[]): Variable[] {
    return this.variables.filter(({ kind }) => kinds.includes(kind));
  }

  /** Whether to write something that will probably fail. Mostly so where the script survives it. */
  slips(): boolean {
    return this.careless || this.random.percent(this.guarded ? 4 : 0.2);
  }
}
