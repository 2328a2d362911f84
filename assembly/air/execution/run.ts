import { Code, pendingFailure, recover } from "../base/failure";
import { Table } from "../base/table";
import { Text } from "../base/text";
import { CallRequests, CallResults } from "../data/calls";
import { LITERAL, Tetraplet } from "../data/items";
import { ParticleData } from "../data/particle-data";
import { State } from "../data/state";
import { Json } from "../json/json";
import { Instruction, Script } from "../syntax/tree";
import { Merger } from "../trace/merger";
import { Errors } from "./errors";
import { Iterator } from "./iterator";
import { Scopes } from "./scopes";
import { Streams } from "./streams";
import { Value } from "./value";

/** An instruction that waits for one nested in it to end. */
export abstract class Frame {
  /**
   * Called, off the stack, when the nested instruction has ended, perhaps with a catchable failure pending. To run
   * another, it returns that, and pushes itself again if it has more to do afterwards.
   */
  abstract resume(run: Run): Instruction | null;
}

@final
export class Context {
  constructor(
    readonly initPeer: Text,
    readonly currentPeer: Text,
    readonly timestamp: u64,
    readonly ttl: u32,
  ) {}
}

/** One walk over a script. */
@final
export class Run {
  readonly frames: Frame[] = [];
  /** False once the branch that is running has to wait. */
  isComplete: bool = true;

  readonly merger: Merger;
  readonly scopes: Scopes;
  readonly streams: Streams;
  /** By the slot of their variable. */
  readonly iterators: StaticArray<Iterator | null>;
  readonly errors: Errors;
  /** That of every constant. */
  readonly literalTetraplet: Tetraplet;
  readonly initPeer: Value;

  readonly requests: CallRequests = new CallRequests();
  readonly nextPeers: Table<Text> = new Table();
  /** The CIDs of the results that this peer signs. */
  readonly ownResults: Text[] = [];
  /** The targets of the calls and canons that have no result yet, if someone has put a list here. */
  waiting: Tetraplet[] | null = null;

  /** `data` has the previous trace and the stores of both inputs. */
  constructor(
    readonly script: Script,
    readonly context: Context,
    readonly data: ParticleData,
    incoming: State[],
    readonly results: CallResults,
  ) {
    const merger = new Merger(data.trace, incoming);
    const literal = new Tetraplet(context.initPeer);
    this.merger = merger;
    this.scopes = new Scopes(script.variableCount);
    this.streams = new Streams(script.variableCount, merger);
    this.iterators = new StaticArray<Iterator | null>(script.variableCount);
    this.errors = new Errors(context.currentPeer, literal);
    this.literalTetraplet = literal;
    this.initPeer = new Value(Json.string(context.initPeer), literal, LITERAL);
  }

  /** Runs `nested`, and then resumes `frame`. */
  descend(frame: Frame, nested: Instruction | null): Instruction | null {
    this.frames.push(frame);
    return nested;
  }

  literal(json: Json): Value {
    return new Value(json, this.literalTetraplet, LITERAL);
  }

  isHere(peer: Text): bool {
    return peer.equals(this.context.currentPeer);
  }

  /** If the pending failure is only that a variable is not set yet, forgets it and waits. */
  waitIfUnset(): bool {
    const failure = pendingFailure();
    if (!failure || failure.code != Code.Unset) return false;
    recover();
    this.isComplete = false;
    return true;
  }

  /** Writes the state of a call or canon that has no result yet, and waits. */
  waitFor(target: Tetraplet, state: State): void {
    this.merger.output.push(state);
    this.isComplete = false;
    if (this.waiting) this.waiting!.push(target);
  }

  /** Notes a result in the output that `peer` has to sign. */
  attribute(cid: Text, peer: Text): void {
    if (this.isHere(peer)) this.ownResults.push(cid);
  }

  /** Lets `:error:` and `%last_error%` tell of the pending failure, if there is one. */
  blame(instruction: Instruction, triplet: Tetraplet | null = null): void {
    const failure = pendingFailure();
    if (failure && failure.isCatchable) this.errors.record(failure, instruction, triplet);
  }
}
