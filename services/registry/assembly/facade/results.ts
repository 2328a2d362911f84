import { Copy, Key, Record, Tombstone } from "../model";

export class RegistryResult {
  success: bool = false;
  error: string = "";
}

export class RegisterKeyResult extends RegistryResult {
  key_id: string = "";
}

export class GetKeyMetadataResult extends RegistryResult {
  key: Key = new Key();
}

export class MergeKeysResult extends GetKeyMetadataResult {}

export class GetRecordsResult extends RegistryResult {
  result: Record[] = [];
}

export class MergeResult extends GetRecordsResult {}

export class GetTombstonesResult extends RegistryResult {
  result: Tombstone[] = [];
}

export class RepublishRecordsResult extends RegistryResult {
  updated: u64 = 0;
}

export class ClearExpiredResult extends RegistryResult {
  count_keys: u64 = 0;
  count_records: u64 = 0;
  count_tombstones: u64 = 0;
}

export class EvictStaleItem {
  key: Key = new Key();
  records: Record[] = [];
  tombstones: Tombstone[] = [];
}

export class EvictStaleResult extends RegistryResult {
  results: EvictStaleItem[] = [];
}

export class CopyResult extends RegistryResult {
  result: Copy = new Copy();
}

export class DueResult extends RegistryResult {
  result: string[] = [];
}

export class ListResourcesResult extends RegistryResult {
  total_resources: u64 = 0;
  total_records: u64 = 0;
  resources: Copy[] = [];
}
