// The last listing as a whole. While nothing at all has changed, no folder needs to be read.
import { currentStamp, type Stamps } from "../store/stamps.js";
import type { Listing } from "./catalog.js";
import { createPool, type PackedModules, packModules, type Traits, unpackModules } from "./packed.js";
import type { Sources } from "./source.js";

interface Stored extends PackedModules {
  generation: string;
  files: string[];
  stamps: number[];
  pool: Traits[];
  warnings: string[];
}

/** Warnings name files as they are seen from the working folder. */
const keyOf = ({ roots, files }: Sources): string => JSON.stringify([roots, files.cwd]);

export function readListing(sources: Sources, generation = ""): Listing | undefined {
  const stored = sources.files.cache.read<Stored>("listing", keyOf(sources));
  if (
    stored?.generation !== generation ||
    stored.files.some((file, index) => currentStamp(file) !== stored.stamps[index])
  )
    return undefined;
  return { modules: unpackModules(stored, stored.pool), problems: [], warnings: stored.warnings };
}

export function writeListing(
  { modules, warnings }: Listing,
  stamps: Stamps,
  sources: Sources,
  generation = "",
): void {
  const pool = createPool<Traits>();
  const stored: Stored = {
    generation,
    files: Object.keys(stamps),
    stamps: Object.values(stamps),
    ...packModules(modules, pool),
    pool: pool.values,
    warnings,
  };
  sources.files.cache.write("listing", keyOf(sources), stored);
}
