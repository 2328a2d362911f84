// Answers on loopback as Etherscan's API does, so that the tutorial needs no account. Its API key is "demo".
import { createServer } from "node:http";

const FIRST_BLOCK = 12054195;
const CALLS_PER_SECOND = 5;
const MINERS = ["0x829bd824b016326a401d083b33d092293333a830", "0x04668ec2f57cc15c381b461b9fedab5d451c8f7f"];

let startedAt;
const recentCalls = [];
const refusal = (result) => ({ status: "0", message: "NOTOK", result });

/** The chain stands still until /mine is asked for, and then grows by a block every 2 seconds. */
const latestBlock = () => FIRST_BLOCK + (startedAt ? Math.floor((Date.now() - startedAt) / 2000) : 0);

function rewardOf(number) {
  const age = number - FIRST_BLOCK;
  if (!Number.isSafeInteger(age) || age < 0 || number > latestBlock()) {
    return { status: "0", message: "No record found", result: { blockNumber: null, blockReward: null, uncles: [] } };
  }
  const result = {
    blockNumber: `${number}`,
    timeStamp: `${1615957734 + 13 * age}`,
    blockMiner: MINERS[age % MINERS.length],
    blockReward: `${6159144598411626490n + BigInt(age)}`,
    uncles: [{ miner: MINERS[0], unclePosition: "0", blockreward: "1750000000000000000" }],
    uncleInclusionReward: "62500000000000000",
  };
  return { status: "1", message: "OK", result };
}

function answer(query) {
  const key = query.get("apikey");
  if (key !== "demo" && key !== "busy") return refusal("Invalid API Key");
  recentCalls.push(Date.now());
  const isTooFast = recentCalls.length > CALLS_PER_SECOND && Date.now() - recentCalls.shift() < 1000;
  if (isTooFast || key === "busy") return refusal("Max rate limit reached");
  const action = `${query.get("module")}.${query.get("action")}`;
  if (action === "proxy.eth_blockNumber") return { jsonrpc: "2.0", id: 83, result: `0x${latestBlock().toString(16)}` };
  if (action === "block.getblockreward") return rewardOf(Number(query.get("blockno")));
  return refusal("Error! Missing Or invalid Action name");
}

const server = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url, "http://localhost");
  if (pathname === "/mine") startedAt ??= Date.now();
  response.setHeader("content-type", "application/json");
  response.end(`${JSON.stringify(pathname === "/mine" ? "mining" : answer(searchParams))}\n`);
});
server.listen(Number(process.argv[2]), "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}/api`));
