import { get, Parameter } from "skerry/services/curl-adapter/assembly";
import { RewardBlock } from "../../assembly/block";
import { parseDigits } from "../../assembly/digits";
import { member } from "./json";

/** The number of the newest block, in hexadecimal. */
export function get_latest_block(api_key: string): string {
  return ask("proxy", "eth_blockNumber", [{ name: "apikey", value: api_key }]);
}

export function get_block(api_key: string, number: u64): RewardBlock {
  const block = ask("block", "getblockreward", [
    { name: "blockno", value: number.toString() },
    { name: "apikey", value: api_key },
  ]);
  return {
    block_number: parseDigits(member(block, "blockNumber"), 10),
    timestamp: parseDigits(member(block, "timeStamp"), 10),
    block_miner: member(block, "blockMiner"),
    block_reward: parseDigits(member(block, "blockReward"), 10),
  };
}

/** The adapter escapes each parameter, so a caller's text stays one value. */
function ask(module: string, action: string, parameters: Parameter[]): string {
  const query: Parameter[] = [
    { name: "module", value: module },
    { name: "action", value: action },
  ];
  const response = get(process.env.get("API_URL"), query.concat(parameters));
  assert(response.error.length == 0, response.error);
  assert(response.status == 200, `Etherscan answered with HTTP status ${response.status}`);

  // Errors come with status 200 too, in one form for its own API and in another for the one that it proxies.
  const reply = response.text();
  const result = member(reply, "result");
  const message = member(reply, "message");
  assert(member(reply, "status") != "0", `Etherscan: ${message == "NOTOK" ? result : message}`);
  assert(result.length > 0, `Etherscan gave no result: ${member(member(reply, "error"), "message")}`);
  return result;
}
