import fs from "node:fs";
import path from "node:path";
import { MIB } from "../core/text.js";
import { statOf } from "./stamps.js";

const HOUR_MS = 3_600_000;
const MAX_AGE_MS = 30 * 24 * HOUR_MS;
const MAX_BYTES = 256 * MIB;
const BLOCK_BYTES = 4096;

/** At most once an hour, removes entries older than a month, then the oldest of those over the size limit. */
export function pruneCache(root: string): void {
  const marker = path.join(root, "pruned");
  const lastPruned = statOf(marker)?.mtimeMs;
  if (lastPruned !== undefined && Date.now() - lastPruned < HOUR_MS) return;
  fs.writeFileSync(marker, "", { mode: 0o600 });

  const builds = fs
    .readdirSync(root)
    .filter((name) => /^[\da-f]{12}$/.test(name))
    .map((name) => path.join(root, name));
  const entries = builds
    .flatMap((build) => fs.readdirSync(build).map((name) => path.join(build, name)))
    .map((file) => ({ file, stats: statOf(file) }))
    .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0));
  let keptBytes = 0;
  for (const { file, stats } of entries) {
    keptBytes += Math.ceil((stats?.size ?? 0) / BLOCK_BYTES) * BLOCK_BYTES;
    if (keptBytes > MAX_BYTES || Date.now() - (stats?.mtimeMs ?? 0) > MAX_AGE_MS)
      fs.rmSync(file, { force: true });
  }
  for (const build of builds) if (fs.readdirSync(build).length === 0) fs.rmdirSync(build);
}
