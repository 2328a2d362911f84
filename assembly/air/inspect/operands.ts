import { Char } from "../base/characters";
import { Writer } from "../base/writer";
import { writeQuoted } from "../json/strings";
import { Form, Lens, Operand } from "../syntax/tree";

/** An argument of `call` or `match`, whose variables have one more level. */
export function writeValue(out: Writer, operand: Operand): Writer {
  if (!operand.variable) return writeOperand(out, operand);
  out.ascii(operand.lens ? '{"VariableWithLambda":{"' : '{"Variable":{"').ascii(kindOf(operand));
  return writeBare(out.ascii('":'), operand).ascii("}}");
}

export function writeOperand(out: Writer, operand: Operand): Writer {
  if (operand.variable) {
    out
      .ascii('{"')
      .ascii(kindOf(operand))
      .ascii(operand.lens ? 'WithLambda":' : '":');
    return writeBare(out, operand).ascii("}");
  }
  switch (operand.form) {
    case Form.String:
      return out.ascii('{"Literal":').text(operand.constant!.text).ascii("}");
    case Form.Boolean:
      return out.ascii('{"Boolean":').text(operand.constant!.text).ascii("}");
    case Form.Integer:
      return out.ascii('{"Number":{"Int":').text(operand.constant!.text).ascii("}}");
    case Form.Float:
      return out.ascii('{"Number":{"Float":').text(operand.constant!.text).ascii("}}");
    case Form.EmptyArray:
      return out.ascii('"EmptyArray"');
    case Form.InitPeerId:
      return out.ascii('"InitPeerId"');
    case Form.Timestamp:
      return out.ascii('"Timestamp"');
    case Form.Ttl:
      return out.ascii('"TTL"');
    case Form.Error:
    case Form.ErrorLens:
      return writeLens(out.ascii('{"Error":{"lens":'), operand.lens).ascii("}}");
    default:
      return writeLens(out.ascii('{"LastError":'), operand.lens).ascii("}");
  }
}

/** A variable, without its kind. */
export function writeBare(out: Writer, operand: Operand): Writer {
  writeQuoted(out.ascii('{"name":'), operand.name);
  if (operand.lens) writeLens(out.ascii(',"lambda":'), operand.lens);
  return out.ascii(',"position":').signed(operand.position).ascii("}");
}

function kindOf(variable: Operand): string {
  if (variable.isAmong(Form.Scalar | Form.ScalarLens)) return "Scalar";
  if (variable.isAmong(Form.Canon | Form.CanonLens)) return "CanonStream";
  if (variable.isAmong(Form.CanonMap | Form.CanonMapLens)) return "CanonStreamMap";
  return variable.form == Form.Stream ? "Stream" : "StreamMap";
}

function writeLens(out: Writer, lens: Lens | null): Writer {
  if (!lens) return out.ascii("null");
  if (lens.isLength) return out.ascii('{"Functor":"Length"}');
  out.ascii('{"ValuePath":[');
  for (let index = 0; index < lens.steps.length; index++) {
    const step = lens.steps[index];
    if (index > 0) out.byte(Char.Comma);
    if (step.field) writeQuoted(out.ascii('{"FieldAccessByName":{"field_name":'), step.field!);
    else if (step.variable) writeQuoted(out.ascii('{"FieldAccessByScalar":{"scalar_name":'), step.variable!.name);
    else out.ascii('{"ArrayAccess":{"idx":').unsigned(step.index);
    out.ascii("}}");
  }
  return out.ascii("]}");
}
