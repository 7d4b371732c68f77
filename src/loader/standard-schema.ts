// Zod, and other libraries that follow Standard Schema.
import type { Issue } from "../core/module.js";
import { type Awaitable, asArray, asRecord, type Fields, isRecord } from "../core/values.js";

interface Outcome {
  value?: unknown;
  issues?: { message: string; path?: unknown[] }[];
}

interface Standard {
  vendor: string;
  validate(value: unknown): Outcome | Promise<Outcome>;
  jsonSchema?: Record<Side, (options: Fields) => unknown>;
}

export type Side = "input" | "output";

export function standardOf(schema: unknown): Standard | undefined {
  const standard = Object(schema)["~standard"];
  return typeof standard?.validate === "function" ? standard : undefined;
}

/** `importPackage` imports as the module's file would, since only its own Zod knows its schemas. */
export function toJsonSchema(
  schema: unknown,
  side: Side,
  importPackage: (name: string) => Promise<Fields>,
): Awaitable<unknown> {
  const standard = standardOf(schema);
  if (!standard) return schema;
  const libraryOptions = { unrepresentable: "any" };
  if (standard.jsonSchema) return standard.jsonSchema[side]({ target: "draft-2020-12", libraryOptions });
  if (!("_zod" in Object(schema)))
    throw new Error(
      `This ${standard.vendor} schema cannot give JSON Schema; use Zod 4, TypeBox or plain JSON Schema`,
    );
  return importPackage("zod/v4/core").then(({ toJSONSchema }) =>
    (toJSONSchema as (schema: unknown, options: Fields) => unknown)(schema, { ...libraryOptions, io: side }),
  );
}

export async function refine(standard: Standard, inputs: Fields): Promise<Issue[]> {
  const { issues = [] } = await standard.validate(inputs);
  const keyOf = (segment: unknown) => (isRecord(segment) ? segment.key : segment) as string | number;
  return issues.map(({ message, path }) => ({
    path: asArray(path).map(keyOf),
    message: `is refused: ${message}`,
  }));
}

/** The input after the schema's transforms. Keys that it would strip stay, as with any other schema. */
export async function transform(standard: Standard, inputs: Fields): Promise<Fields> {
  return { ...inputs, ...asRecord((await standard.validate(inputs)).value) };
}
