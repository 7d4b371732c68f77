// An OpenAPI description, with the local files that it refers to.
import path from "node:path";
import { usageError } from "../../core/errors.js";
import { quoteValue } from "../../core/text.js";
import { asRecord, type Fields, isRecord, valueAt } from "../../core/values.js";
import { decodeFragment, pointerKeys } from "../../schema/keywords.js";
import { Inexpressible } from "../entries.js";
import { type Fetching, isUrl, readDescription } from "../fetch.js";

const MAX_REF_HOPS = 32;

export class Description {
  readonly #documents = new Map<string, unknown>();

  private constructor(
    readonly root: Fields,
    /** Where it was fetched from, which relative servers start at. */
    readonly url: string | undefined,
  ) {
    this.#documents.set("", root);
  }

  static async read(source: string, fetching: Fetching): Promise<Description> {
    const root = asRecord(await readDescription(source, fetching));
    const version = root.openapi ?? root.swagger;
    if (version === undefined)
      throw usageError(`${source} is not an OpenAPI description: it has neither 'openapi' nor 'swagger'.`);
    if (!/^(2(\.0)?|3(\.[01](\..*)?)?)$/.test(String(version)))
      throw usageError(`${source} has version ${quoteValue(version)}; 2.0, 3.0 and 3.1 can be imported.`);
    const description = new Description(root, isUrl(source) ? source : undefined);
    if (!isUrl(source)) await description.#readReferred(path.resolve(fetching.cwd, source), fetching);
    return description;
  }

  get isSwagger(): boolean {
    return this.root.openapi === undefined;
  }

  /** Reads each local file that is referred to, and makes the references in it absolute. */
  async #readReferred(main: string, fetching: Fetching): Promise<void> {
    const files = new Set([main]);
    const relink = (value: unknown, file: string): void => {
      if (typeof value !== "object" || value === null) return;
      for (const member of Object.values(value)) relink(member, file);
      if (!isRecord(value) || typeof value.$ref !== "string" || /^\w{2,}:|^\/\//.test(value.$ref)) return;
      const [address = "", fragment = ""] = value.$ref.split("#");
      const target = address ? path.resolve(path.dirname(file), decodeFragment(address)) : file;
      files.add(target);
      value.$ref = `${target === main ? "" : target}#${fragment}`;
    };
    for (const file of files) {
      if (file !== main)
        this.#documents.set(file, await readDescription(file, fetching).catch(() => undefined));
      relink(file === main ? this.root : this.#documents.get(file), file);
    }
  }

  /** Undefined when it points at nothing, or at a URL: references are never fetched. */
  target(ref: string): unknown {
    const [address = "", fragment = ""] = ref.split("#");
    const isPointer = fragment === "" || fragment.startsWith("/");
    return isPointer
      ? valueAt(this.#documents.get(address), pointerKeys(decodeFragment(fragment)))
      : undefined;
  }

  /** An object with its chain of references followed. */
  resolve(value: unknown): Fields {
    let current = asRecord(value);
    for (let hops = 0; typeof current.$ref === "string"; hops++) {
      const { $ref: ref, ...siblings } = current;
      const target = this.target(ref);
      if (target === undefined)
        throw new Inexpressible(`its $ref ${quoteValue(ref)} cannot be resolved; only local files are read`);
      if (hops > MAX_REF_HOPS) throw new Inexpressible(`its $ref ${quoteValue(ref)} is circular`);
      current = { ...asRecord(target), ...siblings };
    }
    return current;
  }
}
