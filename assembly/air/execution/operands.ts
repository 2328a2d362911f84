import { Code, raise } from "../base/failure";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { Json } from "../json/json";
import { Form, Operand } from "../syntax/tree";
import { throughCanon, throughCanonMap, throughJson, throughScalar } from "./lenses";
import { Run } from "./run";
import { Value } from "./value";
import { canonOf, scalarOf } from "./variables";

export function resolve(run: Run, operand: Operand): Value | null {
  const variable = operand.variable;
  const lens = operand.lens;
  if (!variable) return operand.constant ? run.literal(operand.constant!) : resolveBuiltIn(run, operand);
  if (operand.isAmong(Form.Scalar | Form.ScalarLens)) {
    const scalar = scalarOf(run, variable);
    return scalar && lens ? throughScalar(run, scalar, lens) : scalar;
  }
  const canon = canonOf(run, variable);
  if (!canon) return null;
  if (!lens) return canon.whole;
  return operand.form == Form.CanonLens ? throughCanon(run, canon, lens) : throughCanonMap(run, canon, lens);
}

function resolveBuiltIn(run: Run, operand: Operand): Value | null {
  if (operand.form == Form.InitPeerId) return run.initPeer;
  if (operand.form == Form.Ttl) return run.literal(Json.integer(run.context.ttl));
  if (operand.form == Form.Timestamp)
    return run.literal(new Json(new Writer(20).unsigned(run.context.timestamp).finish()));

  const error = (operand.isAmong(Form.Error | Form.ErrorLens) ? run.errors.error : run.errors.lastError).value;
  if (!operand.lens) return error;
  const json = throughJson(run, error.json, operand.lens!);
  return json ? error.withJson(json) : null;
}

/** A peer, a service or a function. */
export function resolveName(run: Run, operand: Operand): Text | null {
  if (operand.constant) return operand.constant!.string;
  const value = resolve(run, operand);
  if (!value) return null;
  if (value.json.isString) return value.json.string;
  const template = "call cannot resolve non-String triplet variable part `{}` with value '{}'";
  raise(Code.BadTriplet, template, operand.name, value.json.text);
  return null;
}
