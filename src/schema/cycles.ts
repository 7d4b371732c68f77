import { createError } from "../core/errors.js";
import type { JsonSchema } from "../core/module.js";
import { type Fields, isRecord } from "../core/values.js";
import { forEachSubschema } from "./keywords.js";
import { followRef } from "./shape.js";

const MAX_REF_CHAIN = 32;

/** These apply a schema to the same value, where the others go into a part of it. */
const IN_PLACE = new Set([
  "allOf",
  "anyOf",
  "oneOf",
  "not",
  "if",
  "then",
  "else",
  "dependentSchemas",
  "dependencies",
]);

/** Recursion into a part of the value ends with the value. References that stay in place never would. */
export function assertNoRefCycle(root: JsonSchema): void {
  const lengths = new Map<Fields, number>();
  const refuse = (problem: string, refs: string[]) =>
    createError("SCHEMA_CIRCULAR_REF", `The schema has ${problem}: ${refs.slice(0, 6).join(" -> ")}.`);

  const chainLength = (schema: unknown, refs: string[]): number => {
    if (!isRecord(schema)) return 0;
    let length = lengths.get(schema);
    if (length === -1) throw refuse("a circular $ref that never reaches a schema", refs);
    if (refs.length + (length ?? 0) > MAX_REF_CHAIN)
      throw refuse(`a chain of over ${MAX_REF_CHAIN} references`, refs);
    if (length !== undefined) return length;
    lengths.set(schema, -1);
    const { $ref: ref } = schema;
    length = typeof ref === "string" ? 1 + chainLength(followRef(root, ref), [...refs, ref]) : 0;
    forEachSubschema(schema, (subschema, keyword) => {
      if (IN_PLACE.has(keyword)) length = Math.max(length ?? 0, chainLength(subschema, refs));
    });
    lengths.set(schema, length);
    return length;
  };
  const visit = (schema: Fields) => {
    if ("$ref" in schema) chainLength(schema, []);
    forEachSubschema(schema, visit);
  };
  visit(root);
}
