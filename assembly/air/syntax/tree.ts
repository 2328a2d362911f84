// A parsed script. It is cached and shared between particles, so a run never changes it.
import { Text } from "../base/text";
import { Json } from "../json/json";

/** What an operand is. Each is a bit, so that a set of forms says what the grammar allows in some place. */
export const enum Form {
  String = 1 << 0,
  Integer = 1 << 1,
  Float = 1 << 2,
  Boolean = 1 << 3,
  EmptyArray = 1 << 4,
  InitPeerId = 1 << 5,
  Timestamp = 1 << 6,
  Ttl = 1 << 7,
  Stream = 1 << 8,
  Map = 1 << 9,
  // A lens shifts each of these by one.
  Scalar = 1 << 10,
  ScalarLens = 1 << 11,
  Canon = 1 << 12,
  CanonLens = 1 << 13,
  CanonMap = 1 << 14,
  CanonMapLens = 1 << 15,
  LastError = 1 << 16,
  LastErrorLens = 1 << 17,
  Error = 1 << 18,
  ErrorLens = 1 << 19,
}

/** All uses of one name share this. A run keeps the name's state at index `slot`. */
@final
export class Variable {
  constructor(
    readonly name: Text,
    readonly slot: i32,
  ) {}
}

/** A field if it has a name, `[scalar]` if it has a variable, and otherwise an index. */
@final
export class Step {
  constructor(
    readonly index: u32,
    readonly field: Text | null,
    readonly variable: Variable | null,
  ) {}
}

@final
export class Lens {
  constructor(
    /** None for `.length`. */
    readonly steps: Step[],
    /** As tetraplets and error messages show it. */
    readonly text: Text,
  ) {}

  get isLength(): bool {
    return this.steps.length == 0;
  }
}

@final
export class Operand {
  lens: Lens | null = null;

  constructor(
    public form: Form,
    /** Of its first byte in the script. */
    readonly position: i32,
    readonly variable: Variable | null = null,
    readonly constant: Json | null = null,
  ) {}

  @inline
  isAmong(forms: i32): bool {
    return (this.form & forms) != 0;
  }

  get name(): Text {
    return this.variable!.name;
  }
}

export const enum Op {
  Seq,
  Par,
  Xor,
  Call,
  Ap,
  Canon,
  Fold,
  Next,
  New,
  Match,
  Mismatch,
  Fail,
  Null,
  Never,
}

/** In the order of `Op`. */
export const KEYWORDS: StaticArray<string> = [
  "seq",
  "par",
  "xor",
  "call",
  "ap",
  "canon",
  "fold",
  "next",
  "new",
  "match",
  "mismatch",
  "fail",
  "null",
  "never",
];

/** The inputs of a call start with its peer, service and function. */
export const FIRST_ARGUMENT = 3;

const NO_INPUTS: Operand[] = [];

@final
export class Instruction {
  /** The operands that it reads, in the order written. */
  inputs: Operand[] = NO_INPUTS;
  /** The variable that it defines: an output, the iterator of a fold, or the variable of `new`. */
  output: Operand | null = null;
  /** The left side, or the body. */
  first: Instruction | null = null;
  /** The right side, or the last instruction of a fold. */
  second: Instruction | null = null;
  /** The position after its closing bracket. */
  end: i32 = 0;

  constructor(
    readonly op: Op,
    /** The position of its opening bracket. */
    readonly start: i32,
  ) {}

  get isStreamFold(): bool {
    return this.op == Op.Fold && this.inputs[0].isAmong(Form.Stream | Form.Map);
  }
}

@final
export class Script {
  constructor(
    readonly root: Instruction,
    readonly variableCount: i32,
  ) {}
}
