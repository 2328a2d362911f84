import { Copy, Entry, Key, Record } from "../model";

export class DhtResult {
  success: bool = false;
  error: string = "";
}

export class ClearExpiredResult extends DhtResult {
  count_keys: u64 = 0;
  count_values: u64 = 0;
}

export class EvictStaleItem {
  key: Key = new Key();
  records: Record[] = [];
}

export class EvictStaleResult extends DhtResult {
  results: EvictStaleItem[] = [];
}

export class GetKeyMetadataResult extends DhtResult {
  key: Key = new Key();
}

export class GetValuesResult extends DhtResult {
  result: Record[] = [];
}

export class MergeResult extends GetValuesResult {}

export class PutHostValueResult extends DhtResult {
  key: string = "";
  value: Record[] = [];
}

export class RepublishValuesResult extends DhtResult {
  updated: u64 = 0;
}

export class CopyResult extends DhtResult {
  result: Copy = new Copy();
}

export class EntriesResult extends DhtResult {
  result: Entry[] = [];
}

export class DueResult extends DhtResult {
  result: string[] = [];
}
