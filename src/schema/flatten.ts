import type { JsonSchema } from "../core/module.js";
import { asRecord, type Fields, getOwn } from "../core/values.js";
import { omitKeywords } from "./keywords.js";
import { Shape } from "./shape.js";

const COMBINERS = [
  "$ref",
  "allOf",
  "anyOf",
  "oneOf",
  "not",
  "if",
  "then",
  "else",
  "enum",
  "const",
  "dependentSchemas",
];

/**
 * A schema as one plain object with the properties of all its branches, for readers that take
 * nothing else. It may accept more than the original does, never less.
 */
export function flattenObject(root: JsonSchema, schema: Fields = root): Fields {
  if (!COMBINERS.some((keyword) => keyword in schema))
    return { ...schema, type: "object", properties: asRecord(schema.properties) };
  const shape = Shape.of(root, schema);
  const properties = [...shape.names].map((name) => {
    const declared = shape.schemas.flatMap((branch) => getOwn(asRecord(branch.properties), name) ?? []);
    const distinct = [...new Map(declared.map((each) => [JSON.stringify(each), each])).values()];
    return [name, distinct.length > 1 ? { anyOf: distinct } : (distinct[0] ?? {})];
  });
  const required = [...shape.names].filter((name) => shape.requires(name));
  const isUnion = shape.schemas.some((branch) => branch.anyOf ?? branch.oneOf);
  return {
    ...omitKeywords(schema, COMBINERS),
    type: "object",
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? required : undefined,
    additionalProperties: isUnion ? undefined : shape.keyword("additionalProperties"),
  };
}
