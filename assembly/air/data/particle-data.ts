import { Table } from "../base/table";
import { Text } from "../base/text";
import { State } from "./state";
import { Stores } from "./stores";

/** The decoded data of a particle. */
@final
export class ParticleData {
  trace: State[] = [];
  lastCallId: u32 = 0;
  readonly stores: Stores = new Stores();
  /** By public key. Both start with a byte that names the algorithm. */
  readonly signatures: Table<Text> = new Table();
}
