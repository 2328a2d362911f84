import { Code, raise, reraise } from "../../base/failure";
import { Text } from "../../base/text";
import { Json } from "../../json/json";
import { Form, Instruction } from "../../syntax/tree";
import { errorObject } from "../errors";
import { resolve } from "../operands";
import { Run } from "../run";
import { Value } from "../value";

const ERROR_CODE = Text.of("error_code");
const MESSAGE = Text.of("message");

export function fail(run: Run, instruction: Instruction): void {
  const operand = instruction.inputs[0];
  const error = operand.form == Form.Integer ? literalError(run, instruction) : resolve(run, operand);
  if (!error || !isErrorObject(error.json)) return;
  run.errors.lastError.overwrite(error);
  run.isComplete = false;

  const caught = operand.form == Form.Error ? run.errors.error.caught : null;
  if (operand.form == Form.Error) run.errors.error.isOpen = false;
  if (caught) reraise(caught);
  else raise(Code.ScriptFailed, "fail with '{}' is used without corresponding xor", error.json.text);
}

function literalError(run: Run, instruction: Instruction): Value {
  const code = instruction.inputs[0].constant!.integer;
  const message = instruction.inputs[1].constant!.string;
  return run.literal(errorObject(code, message, instruction, run.context.initPeer));
}

function isErrorObject(json: Json): bool {
  if (!json.isObject) {
    return refuse("scalar should have an object type to be converted into error object, but '{}' doesn't have", json);
  }
  const code = json.field(ERROR_CODE);
  if (!code) return refuse("scalar '{}' must have field with name 'error_code'", json);
  if (!code.isInteger) return refuse("error_code of scalar '{}' must have integer type", json);
  if (code.text.is("0")) return refuse("error code must be non-zero, but it is zero", json);
  const message = json.field(MESSAGE);
  if (!message) return refuse("scalar '{}' must have field with name 'message'", json);
  return message.isString || refuse("message of scalar '{}' must have string type", json);
}

function refuse(template: string, json: Json): bool {
  raise(Code.BadErrorObject, template, json.text);
  return false;
}
