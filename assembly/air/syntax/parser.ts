import { outOfSteps, spend } from "../base/budget";
import { Char } from "../base/characters";
import { Text } from "../base/text";
import { Checker } from "./checker";
import { Lexer } from "./lexer";
import { Source } from "./source";
import { Form, Instruction, Op, Script } from "./tree";
import { keywordOf } from "./words";

const SCALAR = Form.Scalar | Form.ScalarLens;
const TRIPLET_PART = Form.String | SCALAR | Form.CanonLens | Form.CanonMapLens;
const VALUE = ~(Form.Stream | Form.Map);
const SOURCE = VALUE & ~Form.CanonMap;
const KEY = Form.String | Form.Integer | SCALAR | Form.CanonLens;
const VARIABLE = Form.Scalar | Form.Stream | Form.Map | Form.Canon | Form.CanonMap;
const ITERABLE = VARIABLE | Form.ScalarLens | Form.CanonMapLens | Form.EmptyArray;
const FAILURE = Form.Integer | SCALAR | Form.CanonLens | Form.LastError | Form.Error;

const A_VALUE = "a value: a constant, a scalar or a canon, but not a stream or map";
const STEPS_PER_BYTE = 4;

/** Parses and checks a script. Nesting takes no native stack. */
@final
export class Parser {
  readonly checker: Checker;
  private readonly lexer: Lexer;

  constructor(private readonly source: Source) {
    this.lexer = new Lexer(source);
    this.checker = new Checker(source);
  }

  /** Null on failure, or when out of steps. */
  parse(): Script | null {
    const lexer = this.lexer;
    const open: Instruction[] = [];
    spend(STEPS_PER_BYTE * <u64>this.source.text.length);
    while (!outOfSteps()) {
      const innermost = open.length ? open[open.length - 1] : null;
      if (!innermost || this.takesAnother(innermost)) {
        const instruction = this.head();
        if (!instruction || !this.checker.open(instruction)) return null;
        if (innermost && innermost.first) innermost.second = instruction;
        else if (innermost) innermost.first = instruction;
        open.push(instruction);
        continue;
      }
      if (!lexer.expect(Char.CloseRound, "`)`")) return null;
      innermost.end = lexer.position;
      if (!this.checker.close(open.pop())) return null;
      if (open.length > 0) continue;
      const isWhole = lexer.peek() == Char.End || lexer.refuse(lexer.position, "the end: a script is one instruction");
      return isWhole && this.checker.finish() ? new Script(innermost, this.source.variables.size) : null;
    }
    return null;
  }

  private takesAnother(instruction: Instruction): bool {
    switch (instruction.op) {
      case Op.Seq:
      case Op.Par:
      case Op.Xor:
        return !instruction.second;
      case Op.Fold:
        return !instruction.first || (!instruction.second && this.lexer.peek() == Char.OpenRound);
      case Op.New:
      case Op.Match:
      case Op.Mismatch:
        return !instruction.first;
      default:
        return false;
    }
  }

  /** Reads an instruction up to the first one nested in it, or to its closing bracket. */
  private head(): Instruction | null {
    const lexer = this.lexer;
    if (!lexer.expect(Char.OpenRound, "an instruction, which starts with `(`")) return null;
    const start = lexer.position - 1;
    const word = lexer.word();
    const op = keywordOf(word);
    if (op < 0) {
      const names = "call, seq, par, xor, ap, canon, fold, next, new, match, mismatch, fail, null or never";
      lexer.refuse(lexer.position - word.length, names);
      return null;
    }
    const instruction = new Instruction(op, start);
    return this.operands(instruction) ? instruction : null;
  }

  private operands(instruction: Instruction): bool {
    switch (instruction.op) {
      case Op.Call:
        return this.call(instruction);
      case Op.Ap:
        return this.ap(instruction);
      case Op.Canon:
        return this.canon(instruction);
      case Op.Fold:
        return (
          this.input(instruction, ITERABLE, "something to iterate: a variable or `[]`") &&
          this.output(instruction, Form.Scalar, "a scalar to be the iterator")
        );
      case Op.Next:
        return this.input(instruction, Form.Scalar, "the iterator of a fold");
      case Op.New:
        return this.output(instruction, VARIABLE, "a variable without a lens");
      case Op.Match:
      case Op.Mismatch:
        return this.input(instruction, VALUE, A_VALUE) && this.input(instruction, VALUE, A_VALUE);
      case Op.Fail:
        return this.fail(instruction);
      default:
        return true;
    }
  }

  private call(call: Instruction): bool {
    const lexer = this.lexer;
    const hasTriplet =
      this.peer(call) &&
      lexer.expect(Char.OpenRound, "`(`, then the service and the function") &&
      this.input(call, TRIPLET_PART, "a service: a string, a scalar or a canon with a lens") &&
      this.input(call, TRIPLET_PART, "a function: a string, a scalar or a canon with a lens") &&
      lexer.expect(Char.CloseRound, "`)`");
    if (!hasTriplet || !lexer.expect(Char.OpenSquare, "the arguments, in `[` and `]`")) return false;
    while (!lexer.skip(Char.CloseSquare)) {
      if (outOfSteps() || !this.input(call, VALUE, lexer.peek() == Char.CloseRound ? "`]`" : A_VALUE)) return false;
    }
    return lexer.peek() == Char.CloseRound || this.output(call, Form.Scalar | Form.Stream, "a scalar, a stream or `)`");
  }

  private ap(ap: Instruction): bool {
    if (!this.lexer.skip(Char.OpenRound)) {
      return this.input(ap, SOURCE, A_VALUE) && this.output(ap, Form.Scalar | Form.Stream, "a scalar or a stream");
    }
    return (
      this.input(ap, KEY, "a key: a string, an integer, a scalar or a canon with a lens") &&
      this.input(ap, SOURCE, A_VALUE) &&
      this.lexer.expect(Char.CloseRound, "`)`") &&
      this.output(ap, Form.Map, "a map, such as `%map`")
    );
  }

  private canon(canon: Instruction): bool {
    if (!this.peer(canon) || !this.input(canon, Form.Stream | Form.Map, "a stream or a map")) return false;
    return canon.inputs[1].form == Form.Stream
      ? this.output(canon, Form.Canon, "a canon stream, such as `#canon`")
      : this.output(canon, Form.CanonMap | Form.Scalar, "a scalar or a canon map, such as `#%canon`");
  }

  private fail(fail: Instruction): bool {
    if (!this.input(fail, FAILURE, "a code and a message, or an error object")) return false;
    const code = fail.inputs[0];
    if (code.form != Form.Integer) return true;
    if (code.constant!.text.is("0")) return this.source.refuse(code.position, Text.of("an error code cannot be 0"));
    return this.input(fail, Form.String, "a message, in quotes");
  }

  private peer(instruction: Instruction): bool {
    const description = "a peer: a string, %init_peer_id%, a scalar or a canon with a lens";
    return this.input(instruction, TRIPLET_PART | Form.InitPeerId, description);
  }

  private input(instruction: Instruction, forms: i32, description: string): bool {
    const operand = this.lexer.operand(forms, description);
    if (!operand) return false;
    if (instruction.inputs.length == 0) instruction.inputs = [];
    instruction.inputs.push(operand);
    return true;
  }

  private output(instruction: Instruction, forms: i32, description: string): bool {
    instruction.output = this.lexer.operand(forms, description);
    return instruction.output != null;
  }
}
