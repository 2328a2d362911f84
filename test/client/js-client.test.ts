import { compileFromPath } from "@fluencelabs/aqua-api";
import aquaToJs from "@fluencelabs/aqua-to-js";
import { describe, expect, test } from "vitest";
import { KeyPair } from "../../host/client/index.js";
import { importAqua, project } from "../aqua/project.js";
import { PATIENT_TTL, startClient, startNode } from "../support/peers.js";
import { atEnd } from "../support/scratch.js";
import { addressOf, CHAT } from "./peers.js";

// It needs the polyfill that our client has loaded by now.
const published = await import("@fluencelabs/js-client");

const source = `aqua Main\n\nexport Chat, say, tell\n${CHAT}`;
const compiled = await compileFromPath({ filePath: project({ "main.aqua": source })("main.aqua") });
const { sources } = await aquaToJs(compiled, "js");
const pathOf = project(
  { "theirs.js": sources, "moved.js": sources.replace("from '@fluencelabs/js-client'", "from 'skerry/client'") },
  ["@fluencelabs/js-client"],
);
const [theirAqua, movedAqua, ourAqua] = [
  await import(pathOf("theirs.js")),
  await import(pathOf("moved.js")),
  await importAqua(source),
];

const near = await startNode();
const far = await startNode({ bootstrap: [near.addresses.tcp] });
const ours = await startClient(near);

describe("a published js-client on another relay", async () => {
  const theirs = await published.createClient(far.addresses.ws, { defaultTtlMs: PATIENT_TTL });
  atEnd(() => theirs.disconnect());

  test("answers a Skerry client", async () => {
    theirAqua.registerChat(theirs, { hear: (text, mood, { initPeerId }) => `${text} ${mood} ${initPeerId}` });
    expect(await ourAqua.say(ours, ...addressOf(theirs), "ahoy")).toBe(`ahoy null ${ours.getPeerId()}`);
  });

  test("calls a Skerry client", async () => {
    ourAqua.registerChat(ours, { hear: (text, mood, { initPeerId }) => `${text} ${mood} ${initPeerId}` });
    expect(await theirAqua.say(theirs, ...addressOf(ours), "ahoy")).toBe(`ahoy null ${theirs.getPeerId()}`);
  });

  test("hears of a Skerry handler's failure", async () => {
    ourAqua.registerChat(ours, { hear: () => Promise.reject(new Error("not now")) });
    await expect(theirAqua.say(theirs, ...addressOf(ours), "")).rejects.toMatchObject({
      message: expect.stringContaining("not now"),
    });
  });
});

describe("the output of aqua-to-js, with only its import changed,", async () => {
  const callee = await startClient(far);

  test("serves and calls", async () => {
    movedAqua.registerChat(callee, { hear: (_text, _mood, { tetraplets }) => tetraplets[0][0].function_name });
    expect(await movedAqua.say(ours, ...addressOf(callee), "", { ttl: PATIENT_TTL })).toBe("text");
  });

  test("resolves a function without a result once it is sent", async () => {
    const { promise: heard, resolve } = Promise.withResolvers();
    movedAqua.registerChat(callee, { hear: (text) => new Promise(() => resolve(text)) });
    await movedAqua.tell(ours, ...addressOf(callee), "no answer needed");
    expect(await heard).toBe("no answer needed");
  });
});

test("a secret key gives the same peer id and signatures as in js-client", async () => {
  const keyPair = await KeyPair.randomEd25519();
  const same = await published.KeyPair.fromEd25519SK(keyPair.toEd25519PrivateKey());
  const data = Uint8Array.of(1, 2, 3);
  expect(keyPair.getPeerId()).toBe(same.getPeerId());
  expect([...(await keyPair.signBytes(data))]).toEqual([...(await same.signBytes(data))]);
});
