/** Both block_getter and ethqlite use this record, so a script can pass it from one to the other. */
export class RewardBlock {
  block_number: u64 = 0;
  timestamp: u64 = 0;
  block_miner: string = "";
  /** In wei. */
  block_reward: u64 = 0;
}
