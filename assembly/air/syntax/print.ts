// Prints an instruction for an error object. The text enters argument hashes, so it is AquaVM's to the letter.
import { Char } from "../base/characters";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { readInteger } from "../json/json";
import { FIRST_ARGUMENT, Form, Instruction, KEYWORDS, Op, Operand } from "./tree";

/** Without its brackets and its nested instructions. */
export function printInstruction(instruction: Instruction): Text {
  const out = new Writer().ascii(KEYWORDS[instruction.op]);
  const inputs = instruction.inputs;
  if (instruction.op == Op.Call) {
    writeOperand(out.byte(Char.Space), inputs[0]);
    writeOperands(out.ascii(" ("), inputs, 1, FIRST_ARGUMENT);
    writeOperands(out.ascii(") ["), inputs, FIRST_ARGUMENT, inputs.length).ascii(instruction.output ? "]" : "] ");
  } else if (instruction.op == Op.Ap && inputs.length == 2) {
    writeOperands(out.ascii(" ("), inputs, 0, 2).byte(Char.CloseRound);
  } else if (inputs.length > 0) {
    writeOperands(out.byte(Char.Space), inputs, 0, inputs.length);
  }
  const output = instruction.output;
  if (output) writeOperand(out.byte(Char.Space), output);
  return out.finish();
}

function writeOperands(out: Writer, operands: Operand[], from: i32, to: i32): Writer {
  for (let index = from; index < to; index++) writeOperand(index > from ? out.byte(Char.Space) : out, operands[index]);
  return out;
}

function writeOperand(out: Writer, operand: Operand): void {
  const constant = operand.constant;
  if (operand.variable) out.text(operand.name);
  else if (operand.form == Form.String) out.byte(Char.Quote).text(constant!.string).byte(Char.Quote);
  else if (operand.form == Form.Float) writePlainFloat(out, constant!.text);
  else if (constant) out.text(constant.text);
  else if (operand.form == Form.InitPeerId) out.ascii("%init_peer_id%");
  else if (operand.form == Form.Timestamp) out.ascii("%timestamp%");
  else if (operand.form == Form.Ttl) out.ascii("%ttl%");
  else out.ascii(operand.isAmong(Form.Error | Form.ErrorLens) ? ":error:" : "%last_error%");
  const lens = operand.lens;
  if (lens) out.text(lens.text);
}

/** With no exponent and no `.0`. A literal is too short to have a positive exponent. */
function writePlainFloat(out: Writer, json: Text): void {
  const mark = json.indexOf(Char.LowerE);
  if (mark < 0) {
    out.text(json.hasAt(json.length - 2, ".0") ? json.slice(0, json.length - 2) : json);
    return;
  }
  const first = i32(json.at(0) == Char.Minus);
  out.ascii(first ? "-0." : "0.");
  for (let exponent = readInteger(json, mark + 1); exponent < -1; exponent++) out.byte(Char.Zero);
  for (let index = first; index < mark; index++) if (json.at(index) != Char.Dot) out.byte(json.at(index));
}
