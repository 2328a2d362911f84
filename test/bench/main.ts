// npm run bench -- [PART...]
//
// A part is a file in parts/ whose default export measures something and returns its tables.
import { readdirSync } from "node:fs";
import { availableParallelism, cpus, loadavg } from "node:os";
import { formatTable, type Table } from "./table.js";

const parts = readdirSync(new URL("parts", import.meta.url)).map((file) => file.replace(/\.ts$/, ""));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : parts;

const unknown = chosen.find((name) => !parts.includes(name));
if (unknown) {
  console.error(`There is no benchmark named "${unknown}". Choose from: ${parts.join(", ")}`);
  process.exit(2);
}

const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, load ${loadavg()[0].toFixed(1)}`;
console.log(`Node ${process.versions.node} on ${machine}`);
for (const name of chosen) {
  const { default: measure } = await import(`./parts/${name}.js`);
  for (const table of (await measure()) as Table[]) console.log(`\n${formatTable(table)}`);
}
