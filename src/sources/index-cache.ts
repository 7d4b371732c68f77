// What each file was last seen to define, packed so that ten thousand entries are read in a moment.
import type { Annotations, Display, ModuleSummary } from "../core/module.js";
import { remember } from "../core/values.js";
import { currentStamp, type Stamps } from "../store/stamps.js";
import type { Sources } from "./source.js";

type PackedModule = [id: string, description: string, traits: number, display?: Display];
type Entry = [key: string, stamp: string, otherStamps: number, modules: PackedModule[]];
type Traits = [version: string, tags: string[], annotations: Annotations];

/** Files share most of their stamps and modules most of their traits, so those are stored once. */
interface Packed {
  generation: string;
  entries: Entry[];
  stamps: Stamps[];
  traits: Traits[];
}

interface Known {
  stamps: Stamps;
  modules: ModuleSummary[];
}

function createPool<T>(): { values: T[]; add(value: T): number } {
  const values: T[] = [];
  const places = new Map<string, number>();
  return { values, add: (value) => remember(places, JSON.stringify(value), () => values.push(value) - 1) };
}

export class ModuleIndex {
  readonly #stored: Packed;
  readonly #entries = new Map<string, Entry>();
  readonly #areCurrent = new Map<number, boolean>();
  readonly #currentStamps = new Map<string, string>();
  readonly #kept: Entry[] = [];
  readonly #added: [key: string, file: string, Known][] = [];

  constructor(
    private readonly sources: Sources,
    private readonly generation = "",
  ) {
    const stored = sources.files.cache.read<Packed>("index", JSON.stringify(sources.roots));
    this.#stored =
      stored?.generation === generation ? stored : { generation, entries: [], stamps: [], traits: [] };
    for (const entry of this.#stored.entries) this.#entries.set(entry[0], entry);
  }

  versionOf(id: string): string | undefined {
    return this.#stored.entries.flatMap((entry) => this.#unpack(entry)).find((module) => module.id === id)
      ?.version;
  }

  /** The file's modules, if nothing that they were read from has changed. */
  take(key: string, file: string): ModuleSummary[] | undefined {
    const entry = this.#entries.get(key);
    if (!entry || entry[1] !== currentStamp(file) || !this.#holds(entry[2])) return undefined;
    this.#kept.push(entry);
    return this.#unpack(entry);
  }

  add(key: string, file: string, known: Known): void {
    this.#added.push([key, file, known]);
  }

  /** Keeps what was taken or added, and so forgets files that are gone. */
  save(): void {
    if (this.#added.length === 0 && this.#kept.length === this.#entries.size) return;
    const [stamps, traits] = [createPool<Stamps>(), createPool<Traits>()];
    const pack = (modules: ModuleSummary[]) =>
      modules.map(({ id, description, version, tags, annotations, display }): PackedModule => {
        const shared = traits.add([version, tags, annotations]);
        return display ? [id, description, shared, display] : [id, description, shared];
      });
    const kept = this.#kept.map(
      (entry): Entry => [
        entry[0],
        entry[1],
        stamps.add(this.#stored.stamps[entry[2]] ?? {}),
        pack(this.#unpack(entry)),
      ],
    );
    const added = this.#added.map(([key, file, known]): Entry => {
      const { [file]: own = "", ...others } = known.stamps;
      return [key, own, stamps.add(others), pack(known.modules)];
    });
    this.sources.files.cache.write("index", JSON.stringify(this.sources.roots), {
      generation: this.generation,
      entries: [...kept, ...added],
      stamps: stamps.values,
      traits: traits.values,
    });
  }

  #holds(place: number): boolean {
    const isCurrent = ([file, stamp]: [string, string]) =>
      remember(this.#currentStamps, file, () => currentStamp(file)) === stamp;
    return remember(this.#areCurrent, place, () =>
      Object.entries(this.#stored.stamps[place] ?? {}).every(isCurrent),
    );
  }

  #unpack(entry: Entry): ModuleSummary[] {
    return entry[3].map((packed) => {
      const traits = this.#stored.traits[packed[2]] as Traits;
      return {
        id: packed[0],
        description: packed[1],
        version: traits[0],
        tags: traits[1],
        annotations: traits[2],
        display: packed[3],
      };
    });
  }
}
