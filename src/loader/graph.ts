import fs from "node:fs";
import path from "node:path";
import { messageOf } from "../core/errors.js";
import { remember, setOwn } from "../core/values.js";
import { decodeText } from "../input/encoding.js";
import type { Cache } from "../store/cache.js";
import { fileProblem } from "../store/files.js";
import { type Stamps, track } from "../store/stamps.js";
import { TYPEBOX, TYPEBOX_ENTRIES } from "./provided.js";
import { NO_TSCONFIG, resolveImport, type Tsconfig } from "./resolve.js";
import type { Compiled, Link, Program, Unit } from "./units.js";

interface Tracked<T> {
  value: T;
  stamps: Stamps;
}

/** The project's source files, compiled and linked. It reads them, and runs none. */
export class SourceGraph {
  readonly #units = new Map<string, Promise<Tracked<Unit>>>();
  readonly #tsconfigs = new Map<string, Promise<Tracked<Tsconfig>>>();
  readonly #links = new Map<string, Tracked<Link>>();

  constructor(private readonly cache: Cache) {}

  /** All that importing the specifier needs. The files that were consulted are added to `stamps`. */
  async prepare(specifier: string, from: string, stamps: Stamps): Promise<Program> {
    const entry =
      specifier === from
        ? ({ kind: "unit", file: from } as const)
        : await this.#link(specifier, from, stamps);
    const reached = new Map<string, Unit | undefined>();
    const visit = async (link: Link): Promise<void> => {
      if (link.kind !== "unit" || reached.has(link.file)) return;
      reached.set(link.file, undefined);
      const tracked = await remember(this.#units, link.file, () => this.#build(link.file));
      reached.set(link.file, tracked.value);
      Object.assign(stamps, tracked.stamps);
      await Promise.all(Object.values(tracked.value.links).map(visit));
    };
    await visit(entry);
    return { entry, units: [...reached.values()] as Unit[] };
  }

  /** Prepares an `import()`, and counts its files among the importer's from now on. */
  async prepareDynamic(specifier: string, from: string): Promise<Program> {
    return this.prepare(specifier, from, (await this.#units.get(from))?.stamps ?? {});
  }

  has(file: string): boolean {
    return this.#units.has(file);
  }

  async tsconfigFor(file: string, stamps: Stamps): Promise<Tsconfig> {
    const folder = path.dirname(file);
    if (folder === file) return NO_TSCONFIG;
    const tracked = await remember(this.#tsconfigs, folder, async () => {
      const own: Stamps = {};
      const candidate = path.join(folder, "tsconfig.json");
      const read = async (into: Stamps) => (await import("./tsconfig.js")).readTsconfig(candidate, into);
      const value = await (track(own, candidate)
        ? this.cache.derive("tsconfig", candidate, own, read)
        : this.tsconfigFor(folder, own));
      return { value, stamps: own };
    });
    Object.assign(stamps, tracked.stamps);
    return tracked.value;
  }

  async #link(specifier: string, from: string, stamps: Stamps): Promise<Link> {
    const tsconfig = await this.tsconfigFor(from, stamps);
    const tracked = remember(this.#links, `${path.dirname(from)}\0${specifier}`, () => {
      const own: Stamps = {};
      return { value: resolveImport(specifier, from, tsconfig, own), stamps: own };
    });
    Object.assign(stamps, tracked.stamps);
    return tracked.value;
  }

  async #build(file: string): Promise<Tracked<Unit>> {
    const stamps: Stamps = {};
    const unit: Unit = { file, links: {} };
    try {
      track(stamps, file);
      unit.compiled = await this.#compile(file, stamps);
      for (const specifier of unit.compiled.specifiers)
        setOwn(unit.links, specifier, await this.#link(specifier, file, stamps));
    } catch (error) {
      unit.problem =
        error instanceof Error && "errno" in error ? `${file}: ${fileProblem(error)}` : messageOf(error);
    }
    return { value: unit, stamps };
  }

  async #compile(file: string, stamps: Stamps): Promise<Compiled> {
    const bytes = fs.readFileSync(file);
    const isTypeBox = file.endsWith(path.join(TYPEBOX, "package.json"));
    if (file.endsWith(".json") && !isTypeBox)
      return {
        code: `module.exports = JSON.parse(${JSON.stringify(decodeText(bytes, () => {}))});`,
        specifiers: [],
      };
    const { compilerOptions } = await this.tsconfigFor(file, stamps);
    // The text itself is compared, so no edit can go unseen, however quick.
    const input = JSON.stringify(compilerOptions) + bytes.toString("latin1");
    const stored = this.cache.read<{ input: string; compiled: Compiled }>("code", file);
    if (stored?.input === input) return stored.compiled;

    const { bundlePackage, compileSource } = await import("./compile.js");
    const { code, specifiers, isAsync }: Compiled = isTypeBox
      ? { code: await bundlePackage(path.dirname(file), TYPEBOX_ENTRIES), specifiers: [] }
      : await compileSource(bytes, file, compilerOptions);
    this.cache.write("code", file, { input, compiled: { code, specifiers, isAsync } });
    return { code, specifiers, isAsync };
  }
}
