// Summaries as the caches hold them. Most modules share their version, tags and annotations with others.
import type { Annotations, Display, ModuleSummary } from "../core/module.js";
import { remember } from "../core/values.js";

export type Traits = [version: string, tags: string[], annotations: Annotations, display?: Display | null];

export interface PackedModules {
  ids: string[];
  descriptions: string[];
  /** For each module, its place among the traits. */
  traits: number[];
}

export interface Pool<T> {
  values: T[];
  /** The place of this value, or of an equal one that is there already. */
  add(value: T): number;
}

export function createPool<T>(): Pool<T> {
  const values: T[] = [];
  const places = new Map<string, number>();
  return { values, add: (value) => remember(places, JSON.stringify(value), () => values.push(value) - 1) };
}

export const packModules = (modules: ModuleSummary[], pool: Pool<Traits>): PackedModules => ({
  ids: modules.map(({ id }) => id),
  descriptions: modules.map(({ description }) => description),
  traits: modules.map(({ version, tags, annotations, display }) =>
    pool.add([version, tags, annotations, display]),
  ),
});

export function unpackModules({ ids, descriptions, traits }: PackedModules, pool: Traits[]): ModuleSummary[] {
  return ids.map((id, index) => {
    const shared = pool[traits[index] as number] as Traits;
    return {
      id,
      description: descriptions[index] as string,
      version: shared[0],
      tags: shared[1],
      annotations: shared[2],
      display: shared[3] ?? undefined,
    };
  });
}
