import { Code, Failure } from "../base/failure";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { LITERAL, Tetraplet } from "../data/items";
import { Json } from "../json/json";
import { writeQuoted } from "../json/strings";
import { printInstruction } from "../syntax/print";
import { Instruction, Op } from "../syntax/tree";
import { Value } from "./value";

const NO_ERROR = Text.of('{"error_code":0,"message":""}');

export function errorObject(code: i64, message: Text, instruction: Instruction, peer: Text | null): Json {
  const out = new Writer(192 + message.length).ascii('{"error_code":').signed(code);
  writeQuoted(out.ascii(',"instruction":'), printInstruction(instruction));
  writeQuoted(out.ascii(',"message":'), message);
  if (peer) writeQuoted(out.ascii(',"peer_id":'), peer);
  return new Json(out.ascii("}").finish());
}

/** An error that is not yet an object. Most are those of an `if` in Aqua, and are never looked at. */
@final
class Report {
  constructor(
    readonly failure: Failure,
    readonly instruction: Instruction,
    readonly peer: Text | null,
    readonly tetraplet: Tetraplet,
  ) {}
}

/** `:error:` or `%last_error%`. The first error closes it, so that it tells of the innermost instruction. */
@final
export class ErrorSlot {
  isOpen: bool = true;
  /** What `xor` has caught, for `(fail :error:)` to raise again. */
  caught: Failure | null = null;
  private report: Report | null = null;
  private known: Value | null = null;

  constructor(private readonly literal: Tetraplet) {}

  get value(): Value {
    if (this.known) return this.known!;
    const report = this.report;
    const json = report
      ? errorObject(report.failure.code, report.failure.message, report.instruction, report.peer)
      : new Json(NO_ERROR);
    this.known = new Value(json, report ? report.tetraplet : this.literal, LITERAL);
    return this.known!;
  }

  offer(report: Report): void {
    if (this.isOpen) {
      this.reset();
      this.report = report;
    }
    this.isOpen = false;
  }

  overwrite(value: Value): void {
    this.known = value;
    this.isOpen = false;
  }

  reset(): void {
    this.caught = null;
    this.report = null;
    this.known = null;
  }
}

@final
export class Errors {
  readonly error: ErrorSlot;
  readonly lastError: ErrorSlot;

  constructor(
    private readonly currentPeer: Text,
    private readonly literal: Tetraplet,
  ) {
    this.error = new ErrorSlot(literal);
    this.lastError = new ErrorSlot(literal);
  }

  /** Notes a catchable failure where it arises. `triplet` is that of a call, once it is resolved. */
  record(failure: Failure, instruction: Instruction, triplet: Tetraplet | null): void {
    const peer = triplet ? triplet.peer : this.currentPeer;
    const tetraplet = triplet ? triplet : this.literal;
    const namesPeer = instruction.op == Op.Call || instruction.op == Op.Canon;
    this.error.offer(new Report(failure, instruction, namesPeer ? peer : null, tetraplet));
    if (failure.code == Code.NoMatch || failure.code == Code.NoMismatch) return;
    this.lastError.offer(new Report(failure, instruction, peer, tetraplet));
  }
}
