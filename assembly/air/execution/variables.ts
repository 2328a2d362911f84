import { Code, raise } from "../base/failure";
import { Managed } from "../base/managed";
import { Variable } from "../syntax/tree";
import { Canon } from "./canon";
import { Run } from "./run";
import { Value } from "./value";

export function scalarOf(run: Run, variable: Variable): Value | null {
  const iterator = run.iterators[variable.slot];
  const binding = run.scopes.find(variable);
  if (iterator && (!binding || binding.content != null)) return iterator.current();
  return changetype<Value | null>(contentOf(run, variable));
}

export function canonOf(run: Run, variable: Variable): Canon | null {
  return changetype<Canon | null>(contentOf(run, variable));
}

/** The sigil of a name decides what it holds. */
function contentOf(run: Run, variable: Variable): Managed | null {
  const binding = run.scopes.find(variable);
  if (!binding) {
    raise(Code.Unset, "variable with name '{}' wasn't defined during script execution", variable.name);
  } else if (!binding.content) {
    raise(Code.UnsetAfterNew, "variable with name '{}' was cleared by new and then wasn't set", variable.name);
  }
  return binding ? binding.content : null;
}
