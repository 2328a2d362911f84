import { beforeAll, expect, test } from "vitest";
import { runProgram, startProgram } from "../examples/program.js";
import { startBrowser } from "./support.js";

beforeAll(() => runProgram("scripts/build-examples.js"));
const open = await startBrowser();

test("two pages of the example, served by Vite, greet each other through the hosted service", async () => {
  const server = await startProgram("examples/browser/serve.js", "0");
  const ann = await open(server.line);
  const invitation = await ann.page.getByRole("link").evaluate((link) => link.href);
  const ben = await open(invitation);
  const newest = ({ page }, text) => page.getByRole("listitem").filter({ hasText: text }).textContent();

  await ben.page.getByLabel("Name").fill("<b>Ben</b>");
  await ben.page.getByRole("button").click();
  expect(await newest(ann, "Hello, Ann")).toBe("Hello, Ann! Greetings from <b>Ben</b>.");
  expect(await newest(ben, "Hello, Ann")).toBe("Hello, Ann! Greetings from <b>Ben</b>.");

  await ann.page.getByRole("button").click();
  expect(await newest(ben, "from Ann")).toBe("Hello, <b>Ben</b>! Greetings from Ann.");
  expect([...ann.problems, ...ben.problems]).toEqual([]);

  await ben.page.close();
  await ann.page.getByRole("button").click();
  expect(await ann.page.getByRole("alert").textContent()).toContain("Nobody is at that address");
});
