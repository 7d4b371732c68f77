// Which JSON types a schema accepts, and of each type which values.
import { canonicalJson } from "../core/json.js";
import { type Fields, groupBy } from "../core/values.js";

/** `number` stands for the fractions here, so a schema of numbers has both it and `integer`. */
export type Kind = "string" | "integer" | "number" | "boolean" | "null" | "array" | "object";

/** For each kind its choices, or `any`. */
export type Kinds = ReadonlyMap<Kind, readonly unknown[] | "any">;

export function kindOfValue(value: unknown): Kind {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return typeof value === "bigint" || Number.isInteger(value) ? "integer" : (typeof value as Kind);
}

const KINDS_OF_TYPE = new Map<unknown, Kind[]>([
  ...(["string", "integer", "boolean", "null", "array", "object"] as const).map((kind): [Kind, Kind[]] => [
    kind,
    [kind],
  ]),
  ["number", ["integer", "number"]],
]);

const includes = (choices: readonly unknown[], value: unknown): boolean =>
  choices.some((choice) => choice === value || canonicalJson(choice) === canonicalJson(value));

export function allows(kinds: Kinds | undefined, value: unknown): boolean {
  const choices = kinds ? kinds.get(kindOfValue(value)) : "any";
  return choices === "any" || (choices !== undefined && includes(choices, value));
}

/** Undefined when the schema itself says nothing about the type. */
export function ownKinds(schema: Fields): Kinds | undefined {
  const evident =
    "properties" in schema ? "object" : "items" in schema || "prefixItems" in schema ? "array" : [];
  const types = [schema.type ?? evident].flat().flatMap((type) => KINDS_OF_TYPE.get(type) ?? []);
  if (schema.nullable === true && types.length > 0) types.push("null");
  const typed = types.length > 0 ? new Map(types.map((kind) => [kind, "any" as const])) : undefined;
  const choices = "const" in schema ? [schema.const] : schema.enum;
  return Array.isArray(choices) ? intersectKinds(typed, groupBy(choices, kindOfValue)) : typed;
}

export function intersectKinds(a: Kinds | undefined, b: Kinds | undefined): Kinds | undefined {
  if (!a || !b) return a ?? b;
  const both = new Map<Kind, readonly unknown[] | "any">();
  for (const [kind, choices] of a) {
    const common = choices === "any" ? b.get(kind) : choices.filter((choice) => allows(b, choice));
    if (common !== undefined && common.length > 0) both.set(kind, common);
  }
  return both;
}

export function uniteKinds(branches: (Kinds | undefined)[]): Kinds | undefined {
  if (branches.includes(undefined)) return undefined;
  const either = new Map<Kind, readonly unknown[] | "any">();
  for (const [kind, choices] of branches.flatMap((branch) => [...(branch as Kinds)])) {
    const known = either.get(kind) ?? [];
    either.set(kind, known === "any" || choices === "any" ? "any" : [...new Set([...known, ...choices])]);
  }
  return either;
}

/** Every accepted value, when they can be listed and the schema lists at least one. */
export function choicesOf(kinds: Kinds | undefined): unknown[] | undefined {
  const entries = [...(kinds ?? [])];
  if (entries.every(([, choices]) => choices === "any")) return undefined;
  const listed = entries.map(([kind, choices]) =>
    choices !== "any" ? choices : kind === "null" ? [null] : kind === "boolean" ? [true, false] : undefined,
  );
  return listed.includes(undefined) ? undefined : listed.flat();
}

/** The types as a schema names them. */
export const typeNames = (kinds: Kinds): Kind[] =>
  [...kinds.keys()].filter((kind) => kind !== "integer" || !kinds.has("number"));
