import { startService } from "../../../host/runtime/index.js";
import { startMarine } from "../../build/marine.js";
import { compileFixture } from "../../support/modules.js";
import { medians, type Side } from "../measure.js";
import { atLeast, duration, type Table, times } from "../table.js";

const bytes = Uint8Array.from({ length: 2 ** 20 }, (_, index) => index % 251);

/** Each side gets a value in the form that it takes: to marine-js, bytes are an array of numbers. */
const WORK = [
  { name: "a short string", fn: "echo_string", value: "Ann", repeats: 1000, target: 4 },
  {
    name: "1,000 records",
    fn: "echo_points",
    value: Array.from({ length: 1000 }, (_, x) => ({ x, label: `point ${x}` })),
    repeats: 5,
    target: 4,
  },
  { name: "1 MiB of bytes", fn: "echo_bytes", value: bytes, theirValue: Array.from(bytes), repeats: 1, target: 50 },
];

function side(call: () => unknown, repeats: number): Side {
  return async () => {
    const start = performance.now();
    let result: unknown;
    for (let count = 0; count < repeats; count++) result = await call();
    const milliseconds = (performance.now() - start) / repeats;
    return { milliseconds, result: typeof result?.[0] === "number" ? Buffer.from(result) : result };
  };
}

export default async function (): Promise<Table[]> {
  const wasm = await compileFixture("test/build/assembly/echo.ts", { optimize: true });
  const marine = await startMarine({ echo: wasm });
  const service = await startService({ name: "echo", modules: [{ name: "echo", wasm }] }, { inline: true });
  const rows: Table["rows"] = [];
  for (const { name, fn, value, theirValue = value, repeats, target } of WORK) {
    const [theirs, ours] = await medians(
      side(() => marine.call(fn, [theirValue]), repeats),
      side(() => service.call(fn, [value]), repeats),
    );
    rows.push({
      "There and back": name,
      "marine-js": duration(theirs),
      Skerry: duration(ours),
      Ratio: times(theirs / ours),
      Target: atLeast(target, theirs / ours),
    });
  }
  await service.close();
  return [{ title: "Module calls: one module, on the caller's thread", rows }];
}
