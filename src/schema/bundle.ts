// Makes a schema self-contained, so that nothing after this has to know about files, $id or anchors.
import { fileURLToPath, pathToFileURL } from "node:url";
import { createError, messageOf } from "../core/errors.js";
import type { JsonSchema } from "../core/module.js";
import { asRecord, asText, type Fields, isRecord, remember, setOwn, valueAt } from "../core/values.js";
import { assertNoRefCycle } from "./cycles.js";
import {
  DEFINITION_KEYWORDS,
  decodeFragment,
  definitionName,
  forEachSubschema,
  mapSubschemas,
  omitKeywords,
  pointerKeys,
} from "./keywords.js";

export interface SchemaSource {
  /** The file that relative references start from. */
  file: string;
  readFile(file: string): Promise<unknown>;
}

/** A schema, with what its own references are relative to. */
interface Place {
  schema: unknown;
  base: string;
  file: string;
}

const REF_KEYWORDS = ["$ref", "$dynamicRef", "$recursiveRef"];
const NAMING_KEYWORDS = ["$id", "$anchor", "$dynamicAnchor", "$recursiveAnchor"];
const DROPPED = [...REF_KEYWORDS, ...NAMING_KEYWORDS, ...DEFINITION_KEYWORDS];

const unresolvable = (ref: string, reason: string) =>
  createError("SCHEMA_NOT_FOUND", `Cannot resolve the $ref '${ref}': ${reason}.`, { details: { ref } });

const resolveUri = (ref: string, base: string): string =>
  URL.canParse(ref, base) ? new URL(ref, base).href : ref;

function enter(schema: unknown, { base, file }: Place): Place {
  const [id] = asText(asRecord(schema).$id)?.split("#") ?? [];
  return { schema, base: id ? resolveUri(id, base) : base, file };
}

type Names = Map<string, Place>;

/** A file of shared schemas is read by many modules, but searched for names only once. */
const namesByDocument = new WeakMap<object, Names>();

function collectNames(document: unknown, file: string): Names {
  const base = pathToFileURL(file).href;
  const root = enter(document, { schema: document, base, file });
  const names: Names = new Map([[base, root]]);
  const visit = (place: Place) => {
    const schema = asRecord(place.schema);
    if (!names.has(place.base)) names.set(place.base, place);
    for (const anchor of [schema.$anchor, schema.$dynamicAnchor, asText(schema.$id)?.split("#")[1]]) {
      if (anchor) names.set(`${place.base}#${anchor}`, place);
    }
    forEachSubschema(schema, (subschema) => visit(enter(subschema, place)));
  };
  visit(root);
  return names;
}

class Resolver {
  readonly root: Place;
  readonly #source: SchemaSource;
  readonly #documents = new Map<string, Names>();

  constructor(schema: JsonSchema, source: SchemaSource) {
    const names = collectNames(schema, source.file);
    this.#source = source;
    this.#documents.set(source.file, names);
    this.root = names.values().next().value as Place;
  }

  async resolve(ref: string, from: Place): Promise<Place> {
    const [address = "", fragment = ""] = ref.split(/#(.*)/s);
    const uri = address ? resolveUri(address, from.base) : from.base;
    const resource = this.#named(uri) ?? (await this.#readResource(ref, address, from));
    const pointer = decodeFragment(fragment);
    const isAnchor = pointer !== "" && !pointer.startsWith("/");
    // Generators often give a nested schema an $id, yet point into the root from within it.
    for (const start of address
      ? [resource]
      : [resource, this.#named(pathToFileURL(from.file).href) as Place]) {
      const schema = isAnchor
        ? this.#named(`${start.base}#${pointer}`)?.schema
        : valueAt(start.schema, pointerKeys(pointer));
      if (isRecord(schema) || typeof schema === "boolean")
        return schema === start.schema ? start : enter(schema, start);
    }
    throw unresolvable(ref, "it points at no schema");
  }

  #named(uri: string): Place | undefined {
    for (const names of this.#documents.values()) if (names.has(uri)) return names.get(uri);
    return undefined;
  }

  async #readResource(ref: string, address: string, from: Place): Promise<Place> {
    const url = resolveUri(address, pathToFileURL(from.file).href);
    if (!url.startsWith("file:///")) throw unresolvable(ref, "only local files are read, never the network");
    try {
      const file = fileURLToPath(url);
      const document = await this.#source.readFile(file);
      const names = remember(namesByDocument, Object(document), () => collectNames(document, file));
      this.#documents.set(file, names);
      return names.values().next().value as Place;
    } catch (error) {
      throw unresolvable(ref, messageOf(error).replace(/\.$/, ""));
    }
  }
}

/** The same schema, with every reference either `#` or a pointer to one of its own definitions. */
export async function bundleSchema(schema: JsonSchema, source: SchemaSource): Promise<JsonSchema> {
  const resolver = new Resolver(schema, source);
  const container = "definitions" in schema && !("$defs" in schema) ? "definitions" : "$defs";
  const definitions: Fields = {};
  const pointers = new Map<unknown, string>([[schema, "#"]]);
  const unlinked: { copy: Fields; ref: string; from: Place }[] = [];

  const copyOf = (place: Place): unknown => {
    const original = place.schema;
    if (!isRecord(original)) return original;
    const kept = omitKeywords(original, original === schema ? DROPPED : [...DROPPED, "$schema"]);
    const copy = mapSubschemas(kept, (subschema) => copyOf(enter(subschema, place)));
    const ref = REF_KEYWORDS.map((keyword) => asText(original[keyword])).find((text) => text !== undefined);
    if (ref !== undefined) unlinked.push({ copy, ref, from: place });
    return copy;
  };

  const bundled = copyOf(resolver.root) as JsonSchema;
  for (const { copy, ref, from } of unlinked) {
    const target = await resolver.resolve(ref, from);
    copy.$ref = remember(pointers, target.schema, () => {
      const name = definitionName(ref, definitions);
      setOwn(definitions, name, copyOf(target));
      return `#/${container}/${name}`;
    });
  }
  if (pointers.size > 1) bundled[container] = definitions;
  assertNoRefCycle(bundled);
  return bundled;
}
