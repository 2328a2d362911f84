import { ok } from "node:assert";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Registry } from "../../discovery/registry-replica.js";
import { peers } from "../../discovery/replica.js";
import { medians, type Side } from "../measure.js";
import { atMost, duration, type Table, times } from "../table.js";

const TARGET = 2;
const SIZES = [1000, 100_000];
const ISSUERS = peers(25);
/** A prime, so that successive rounds visit resources all over the database. */
const STRIDE = 7919;

async function fill(databaseFile: string, size: number) {
  const options = { registry: { maxResourcesPerOwner: size } };
  const registry = await Registry.start({ databaseFile, options });
  const keyIds: string[] = [];
  while (keyIds.length * ISSUERS.length < size) {
    const key = await registry.makeKey({ label: `resource ${keyIds.length}` });
    const records = await Promise.all(ISSUERS.map((issuer) => registry.makeRecord(issuer, { keyId: key.id })));
    await registry.register(key);
    ok((await registry.republish(records)).updated === ISSUERS.length);
    keyIds.push(key.id);
  }
  return { registry, keyIds };
}

/** Each prepares a call, outside the time that is measured. */
const CALLS = {
  async put_record(registry: Registry, keyId: string, round: number) {
    const record = await registry.makeRecord(ISSUERS[round % ISSUERS.length], { keyId });
    return () => registry.put(record);
  },
  get_records: async (registry: Registry, keyId: string) => () => registry.ask("get_records", keyId, registry.time),
};

export default async function (): Promise<Table[]> {
  const directory = mkdtempSync(join(tmpdir(), "skerry-bench-"));
  const filled: Awaited<ReturnType<typeof fill>>[] = [];
  try {
    for (const size of SIZES) filled.push(await fill(join(directory, `${size}.db`), size));
    const rows: Table["rows"] = [];
    for (const [name, prepare] of Object.entries(CALLS)) {
      const sides = filled.map(
        ({ registry, keyIds }): Side =>
          async (round) => {
            // A new second makes each write a newer version, and each read an access that must be stored.
            registry.now++;
            const call = await prepare(registry, keyIds[(round * STRIDE) % keyIds.length], round);
            const start = performance.now();
            const { success, error, result } = await call();
            const milliseconds = performance.now() - start;
            ok(success, error);
            return { milliseconds, result: result?.length };
          },
      );
      const [small, large] = await medians(...sides);
      rows.push({
        Call: name,
        "With 1,000 records": duration(small),
        "With 100,000": duration(large),
        Ratio: times(large / small),
        Target: atMost(TARGET, large / small),
      });
    }
    return [{ title: "Registry: one call, inline, on a database file with 25 records in each resource", rows }];
  } finally {
    await Promise.all(filled.map(({ registry }) => registry.close()));
    rmSync(directory, { recursive: true });
  }
}
