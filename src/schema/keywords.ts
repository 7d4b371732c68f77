import { type Fields, isRecord, mapMembers } from "../core/values.js";

const HOLDS_SCHEMAS = new Set(
  `allOf anyOf oneOf not if then else items prefixItems additionalItems unevaluatedItems contains
  additionalProperties unevaluatedProperties propertyNames`.split(/\s+/),
);

export const DEFINITION_KEYWORDS = ["$defs", "definitions"];

const HOLDS_NAMED_SCHEMAS = new Set([
  ...DEFINITION_KEYWORDS,
  "properties",
  "patternProperties",
  "dependentSchemas",
  "dependencies",
]);

/** Maps the schemas directly inside a schema, and nothing that only looks like one, such as a default. */
export function mapSubschemas(schema: Fields, map: (subschema: Fields, keyword: string) => unknown): Fields {
  return mapMembers(schema, (value, key) => {
    const keyword = String(key);
    const visit = (member: unknown) => (isRecord(member) ? map(member, keyword) : member);
    if (HOLDS_NAMED_SCHEMAS.has(keyword)) return mapMembers(value, visit);
    if (!HOLDS_SCHEMAS.has(keyword)) return value;
    return Array.isArray(value) ? mapMembers(value, visit) : visit(value);
  });
}

export function forEachSubschema(schema: Fields, visit: (subschema: Fields, keyword: string) => void): void {
  mapSubschemas(schema, (subschema, keyword) => {
    visit(subschema, keyword);
    return subschema;
  });
}

export function omitKeywords(schema: Fields, keywords: readonly string[]): Fields {
  return Object.fromEntries(Object.entries(schema).filter(([keyword]) => !keywords.includes(keyword)));
}

/** Decodes what can be decoded: authors write both `%20` and a bare `%` in references. */
export const decodeFragment = (fragment: string): string =>
  fragment.replace(/(%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll("%", ""), "hex").toString());

/** The keys of a JSON Pointer such as `/$defs/a~1b`. */
export const pointerKeys = (pointer: string): string[] =>
  pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));

/** Unicode mode where the pattern allows it: it refuses common escapes such as `\_`. */
export function createPattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern, "u");
  } catch {
    return new RegExp(pattern);
  }
}

/** A name for what a reference points at, which the definitions do not have yet. */
export function definitionName(ref: string, definitions: Fields): string {
  const last = decodeFragment(ref).match(/[^/#]+(?=[/#]*$)/)?.[0] ?? "schema";
  const stem = last
    .replace(/\.(json|ya?ml)$/, "")
    .replace(/[^\w.-]/g, "_")
    .replace(/^__proto__$/, "proto");
  let name = stem;
  for (let count = 2; Object.hasOwn(definitions, name); count++) name = `${stem}_${count}`;
  return name;
}
