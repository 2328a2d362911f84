// The syntax tree, in the JSON that AquaVM's `ast` gives.
import { Char } from "../base/characters";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { FIRST_ARGUMENT, Form, Instruction, Op, Script } from "../syntax/tree";
import { writeBare, writeOperand, writeValue } from "./operands";

export function describeScript(script: Script): Text {
  const out = new Writer();
  const open: Instruction[] = [];
  let closed: Instruction | null = null;
  let opening: Instruction | null = script.root;
  while (opening || open.length > 0) {
    if (opening) {
      writeHead(out, opening);
      open.push(opening);
      opening = opening.first;
    } else if (closed && closed == open[open.length - 1].first && open[open.length - 1].second) {
      opening = open[open.length - 1].second;
      out.ascii(open[open.length - 1].op == Op.Fold ? ',"last_instruction":' : ",");
    } else {
      closed = open.pop();
      writeTail(out, closed);
    }
  }
  return out.finish();
}

/** All that comes before the first nested instruction. */
function writeHead(out: Writer, instruction: Instruction): void {
  const inputs = instruction.inputs;
  const output = instruction.output;
  switch (instruction.op) {
    case Op.Seq:
    case Op.Par:
    case Op.Xor:
      out.ascii(instruction.op == Op.Seq ? '{"Seq":[' : instruction.op == Op.Par ? '{"Par":[' : '{"Xor":[');
      break;
    case Op.Call:
      writeCall(out, instruction);
      break;
    case Op.Ap:
      if (inputs.length == 1) {
        writeOperand(out.ascii('{"Ap":{"argument":'), inputs[0]);
        writeOperand(out.ascii(',"result":'), output!);
      } else {
        out.ascii('{"ApMap":{"key":');
        if (inputs[0].form == Form.Integer) out.ascii('{"Int":').text(inputs[0].constant!.text).ascii("}");
        else writeOperand(out, inputs[0]);
        writeOperand(out.ascii(',"value":'), inputs[1]);
        writeBare(out.ascii(',"map":'), output!);
      }
      break;
    case Op.Canon:
      writeCanon(out, instruction);
      break;
    case Op.Fold:
      if (!instruction.isStreamFold) writeOperand(out.ascii('{"FoldScalar":{"iterable":'), inputs[0]);
      else if (inputs[0].form == Form.Stream) writeBare(out.ascii('{"FoldStream":{"iterable":'), inputs[0]);
      else writeBare(out.ascii('{"FoldStreamMap":{"iterable":'), inputs[0]);
      writeBare(out.ascii(',"iterator":'), output!).ascii(',"instruction":');
      break;
    case Op.Next:
      writeBare(out.ascii('{"Next":{"iterator":'), inputs[0]);
      break;
    case Op.New:
      writeOperand(out.ascii('{"New":{"argument":'), output!).ascii(',"instruction":');
      break;
    case Op.Match:
    case Op.Mismatch:
      writeValue(
        out.ascii(instruction.op == Op.Match ? '{"Match":{"left_value":' : '{"MisMatch":{"left_value":'),
        inputs[0],
      );
      writeValue(out.ascii(',"right_value":'), inputs[1]).ascii(',"instruction":');
      break;
    case Op.Fail:
      writeFailure(out.ascii('{"Fail":'), instruction);
      break;
    default:
      out.ascii(instruction.op == Op.Null ? '{"Null":null' : '{"Never":null');
  }
}

function writeTail(out: Writer, instruction: Instruction): void {
  const op = instruction.op;
  if (op == Op.Fold && !instruction.second) out.ascii(',"last_instruction":null');
  if (op == Op.Fold || op == Op.New) {
    out.ascii(',"span":{"left":').signed(instruction.start).ascii(',"right":').signed(instruction.end).ascii("}");
  }
  if (op == Op.Seq || op == Op.Par || op == Op.Xor) out.ascii("]}");
  else out.ascii(op == Op.Fail || op == Op.Null || op == Op.Never ? "}" : "}}");
}

function writeCall(out: Writer, call: Instruction): void {
  const inputs = call.inputs;
  writeOperand(out.ascii('{"Call":{"triplet":{"peer_id":'), inputs[0]);
  writeOperand(out.ascii(',"service_id":'), inputs[1]);
  writeOperand(out.ascii(',"function_name":'), inputs[2]).ascii('},"args":[');
  for (let index = FIRST_ARGUMENT; index < inputs.length; index++) {
    writeValue(index > FIRST_ARGUMENT ? out.byte(Char.Comma) : out, inputs[index]);
  }
  out.ascii('],"output":');
  if (call.output) writeOperand(out, call.output!);
  else out.ascii('"None"');
}

function writeCanon(out: Writer, canon: Instruction): void {
  const form = canon.output!.form;
  out.ascii(form == Form.Canon ? '{"Canon":' : form == Form.CanonMap ? '{"CanonMap":' : '{"CanonStreamMapScalar":');
  writeOperand(out.ascii('{"peer_id":'), canon.inputs[0]);
  writeBare(out.ascii(form == Form.Canon ? ',"stream":' : ',"stream_map":'), canon.inputs[1]);
  out.ascii(form == Form.Canon ? ',"canon_stream":' : form == Form.CanonMap ? ',"canon_stream_map":' : ',"scalar":');
  writeBare(out, canon.output!);
}

function writeFailure(out: Writer, fail: Instruction): void {
  const operand = fail.inputs[0];
  if (operand.variable) {
    writeOperand(out, operand);
  } else if (operand.constant) {
    out.ascii('{"Literal":{"ret_code":').text(operand.constant!.text);
    out.ascii(',"error_message":').text(fail.inputs[1].constant!.text).ascii("}}");
  } else {
    out.ascii(operand.form == Form.Error ? '"Error"' : '"LastError"');
  }
}
