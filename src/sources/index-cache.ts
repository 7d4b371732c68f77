// What each file was last seen to define, so that only files that have changed are imported again.
import type { ModuleSummary } from "../core/module.js";
import { remember } from "../core/values.js";
import { areCurrent, currentStamp, mergeStamps, type Stamps } from "../store/stamps.js";
import { createPool, type PackedModules, packModules, type Traits, unpackModules } from "./packed.js";
import type { Sources } from "./source.js";

/** The files of a folder mostly depend on the same others, so those stamps are pooled. */
type Entry = [key: string, stamp: number, otherStamps: number, modules: PackedModules];

interface Stored {
  generation: string;
  entries: Entry[];
  stamps: Stamps[];
  traits: Traits[];
}

interface Known {
  key: string;
  file: string;
  stamp: number;
  others: Stamps;
  modules: ModuleSummary[];
}

export class ModuleIndex {
  readonly #stored: Stored;
  readonly #entries: Map<string, Entry>;
  readonly #areCurrent = new Map<Stamps, boolean>();
  readonly #known: Known[] = [];
  #hasGrown = false;

  constructor(
    private readonly sources: Sources,
    generation = "",
  ) {
    const stored = sources.files.cache.read<Stored>("index", JSON.stringify(sources.roots));
    this.#stored =
      stored?.generation === generation ? stored : { generation, entries: [], stamps: [], traits: [] };
    this.#entries = new Map(this.#stored.entries.map((entry) => [entry[0], entry]));
  }

  versionOf(id: string): string | undefined {
    return this.#stored.entries
      .flatMap((entry) => unpackModules(entry[3], this.#stored.traits))
      .find((module) => module.id === id)?.version;
  }

  /** The file's modules, if nothing that they were read from has changed. */
  take(key: string, file: string): ModuleSummary[] | undefined {
    const entry = this.#entries.get(key);
    const others = entry && this.#stored.stamps[entry[2]];
    if (
      !others ||
      entry[1] !== currentStamp(file) ||
      !remember(this.#areCurrent, others, () => areCurrent(others))
    )
      return undefined;
    const modules = unpackModules(entry[3], this.#stored.traits);
    this.#known.push({ key, file, stamp: entry[1], others, modules });
    return modules;
  }

  add(key: string, file: string, stamps: Stamps, modules: ModuleSummary[]): void {
    const { [file]: stamp = -1, ...others } = stamps;
    this.#known.push({ key, file, stamp, others, modules });
    this.#hasGrown = true;
  }

  /** Of every file that what was taken or added depends on. */
  get stamps(): Stamps {
    const all: Stamps = {};
    for (const others of new Set(this.#known.map((known) => known.others))) mergeStamps(all, others);
    for (const { file, stamp } of this.#known) mergeStamps(all, { [file]: stamp });
    return all;
  }

  /** Keeps what was taken or added, and so forgets files that are gone. */
  save(): void {
    if (!this.#hasGrown && this.#known.length === this.#entries.size) return;
    const [stamps, traits] = [createPool<Stamps>(), createPool<Traits>()];
    const entries = this.#known.map(
      ({ key, stamp, others, modules }): Entry => [
        key,
        stamp,
        stamps.add(others),
        packModules(modules, traits),
      ],
    );
    const { roots, files } = this.sources;
    files.cache.write("index", JSON.stringify(roots), {
      generation: this.#stored.generation,
      entries,
      stamps: stamps.values,
      traits: traits.values,
    });
  }
}
