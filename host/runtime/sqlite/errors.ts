/** The database cannot be used, or a call left it in a state that it must not. This fails the call. */
export class DatabaseError extends Error {
  override readonly name = "DatabaseError";
}

/** A statement was refused or failed. The module is told, and decides what follows. */
export class StatementError extends Error {
  override readonly name = "StatementError";
}
