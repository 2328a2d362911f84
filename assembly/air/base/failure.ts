// A `throw` would end the call with a trap. Instead, a function that fails records why with `raise` and returns
// null or false, and so do its callers, up to one that handles the failure.
import { Text } from "./text";
import { format } from "./writer";

export const enum Code {
  Success = 0,

  BadScript = 1,
  BadArchive = 2,
  BadEnvelope = 3,
  NoArchive = 4,
  BadCallResults = 5,
  OldVersion = 6,
  BadKey = 7,
  BadStore = 8,
  BadSignature = 9,
  TooLarge = 10,

  // `xor` catches these. Their messages enter argument hashes, so they must be AquaVM's to the letter.
  ServiceFailed = 10000,
  NoMatch = 10001,
  NoMismatch = 10002,
  Unset = 10003,
  NotIterable = 10005,
  ScriptFailed = 10006,
  BadLens = 10007,
  BadErrorObject = 10008,
  UnsetAfterNew = 10009,
  NoLength = 10010,
  BadTriplet = 10011,
  BadMapKey = 10012,

  TraceMismatch = 20000,
  NextOutsideFold = 20003,
  OutputIsIterator = 20004,
  IteratorInUse = 20005,
  WrongResultKind = 20006,
  SetTwice = 20007,
  UnknownCid = 20010,
  BadFailedCall = 20012,
  StreamTooLong = 20013,
  BadMapPair = 20014,
  EmptyMapCanon = 20016,
  ParameterMismatch = 20017,
  OutOfSteps = 20021,

  UnusedResults = 30000,
}

@final
export class Failure {
  constructor(
    readonly code: Code,
    readonly message: Text,
  ) {}

  get isCatchable(): bool {
    return this.code >= Code.ServiceFailed && this.code < Code.TraceMismatch;
  }
}

let pending: Failure | null = null;

/** The message is `template` with each `{}` filled in. */
export function raise(code: Code, template: string, first: Text | null = null, second: Text | null = null): void {
  pending = new Failure(code, format(template, first, second));
}

export function reraise(failure: Failure): void {
  pending = failure;
}

@inline
export function pendingFailure(): Failure | null {
  return pending;
}

@inline
export function failed(): bool {
  return pending != null;
}

/** Takes the failure, so that work can go on. */
export function recover(): Failure | null {
  const failure = pending;
  pending = null;
  return failure;
}
