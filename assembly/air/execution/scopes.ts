import { Code, raise } from "../base/failure";
import { Managed } from "../base/managed";
import { Variable } from "../syntax/tree";

/** Holds a `Value` for a scalar, a `Canon` for a canon, and nothing straight after `new`. */
@final
export class Binding {
  constructor(
    public content: Managed | null,
    readonly depth: i32,
    readonly shadowed: Binding | null,
  ) {}
}

/** The scalars and canons. Each iteration of a fold is a scope, one deeper than the iteration that ran its `next`. */
@final
export class Scopes {
  /** The newest binding of each variable. */
  private readonly bindings: StaticArray<Binding | null>;
  /** The slots that were bound inside folds, in order. */
  private readonly trail: i32[] = [];
  /** For each depth. An iteration is hidden while the later ones run. */
  private readonly isVisible: bool[] = [true];

  constructor(variableCount: i32) {
    this.bindings = new StaticArray<Binding | null>(variableCount);
  }

  get depth(): i32 {
    return this.isVisible.length - 1;
  }

  /** As in AquaVM, a hidden binding also hides those that it shadows. */
  find(variable: Variable): Binding | null {
    const binding = this.bindings[variable.slot];
    return binding && this.isVisible[binding.depth] ? binding : null;
  }

  set(variable: Variable, content: Managed): bool {
    const binding = this.bindings[variable.slot];
    if (!binding || binding.depth != this.depth) {
      this.bindings[variable.slot] = new Binding(content, this.depth, binding);
      if (this.depth > 0) this.trail.push(variable.slot);
      return true;
    }
    if (!this.maySet(variable)) return false;
    binding.content = content;
    return true;
  }

  maySet(variable: Variable): bool {
    const binding = this.bindings[variable.slot];
    if (this.depth > 0 || !binding || !binding.content) return true;
    raise(Code.SetTwice, "variable '{}' is set twice, which is allowed only inside a fold", variable.name);
    return false;
  }

  enterNew(variable: Variable): void {
    this.bindings[variable.slot] = new Binding(null, this.depth, this.bindings[variable.slot]);
  }

  leaveNew(variable: Variable): void {
    this.bindings[variable.slot] = this.bindings[variable.slot]!.shadowed;
  }

  enterFold(): void {
    this.isVisible.push(true);
  }

  leaveFold(): void {
    this.isVisible.pop();
    while (this.trail.length > 0) {
      const slot = this.trail[this.trail.length - 1];
      const binding = this.bindings[slot]!;
      if (binding.depth <= this.depth) break;
      this.bindings[slot] = binding.shadowed;
      this.trail.pop();
    }
  }

  enterNext(): void {
    this.isVisible[this.depth] = false;
    this.enterFold();
  }

  leaveNext(): void {
    this.leaveFold();
    this.isVisible[this.depth] = true;
  }
}
