import { Database } from "./database";

export { ValueType } from "./cells";
export { Database, Statement } from "./database";
export { Outcome, Row } from "./outcome";

@external("sqlite", "execute")
declare function execute(sql: string, parameters: Uint8Array): Uint8Array;

/** The service's database. A module that uses it needs `sqlite = true` in its configuration. */
@lazy
export const database = new Database(execute);
