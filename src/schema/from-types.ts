// JSON Schema from TypeScript types and JSDoc.
import ts from "typescript";
import { loadError } from "../core/errors.js";
import type { JsonSchema } from "../core/module.js";
import { type Fields, setOwn } from "../core/values.js";
import { destructuringDefaults, readDoc } from "./jsdoc.js";

const { TypeFlags } = ts;

const SCALARS: [ts.TypeFlags, string][] = [
  [TypeFlags.String | TypeFlags.TemplateLiteral | TypeFlags.StringMapping, "string"],
  [TypeFlags.Number, "number"],
  [TypeFlags.Boolean, "boolean"],
  [TypeFlags.Null, "null"],
];

/** A generic type that grows at each level never repeats, so recursion alone would not end. */
const MAX_TYPE_DEPTH = 48;

class TypeReader {
  readonly definitions: Fields = {};
  readonly #open: ts.Type[] = [];
  readonly #recursive = new Map<ts.Type, string>();

  constructor(private readonly checker: ts.TypeChecker) {}

  read(type: ts.Type, place: string): JsonSchema {
    const known =
      this.#recursive.get(type) ?? (this.#open.includes(type) ? this.#nameRecursive(type) : undefined);
    if (known) return { $ref: known };
    if (this.#open.length > MAX_TYPE_DEPTH)
      this.#refuse(this.#open[1] ?? type, place.split(".", 1)[0] ?? place);
    this.#open.push(type);
    const schema = this.#convert(type, place);
    this.#open.pop();
    const ref = this.#recursive.get(type);
    if (ref === undefined || ref === "#") return schema;
    setOwn(this.definitions, ref.slice("#/$defs/".length), schema);
    return { $ref: ref };
  }

  #nameRecursive(type: ts.Type): string {
    const name = (type.aliasSymbol ?? type.getSymbol())?.name.replace(/\W|^_+/g, "") || "Type";
    const isTaken = [...this.#recursive.values()].includes(`#/$defs/${name}`);
    const ref = `#/$defs/${name}${isTaken ? this.#recursive.size : ""}`;
    this.#recursive.set(type, ref);
    return ref;
  }

  #refuse(type: ts.Type, place: string, problem = "cannot be expressed in JSON"): never {
    throw loadError(`the type '${this.checker.typeToString(type)}' of ${place || "the input"} ${problem}`);
  }

  #convert(type: ts.Type, place: string): JsonSchema {
    const { checker } = this;
    // An unresolved name is an `any` of its own; taking it as such would drop all validation.
    if (type.flags & TypeFlags.Any && (type as { intrinsicName?: string }).intrinsicName !== "any") {
      this.#refuse(type, place, "cannot be found; is its import right?");
    }
    if (type.flags & (TypeFlags.Any | TypeFlags.Unknown)) return {};
    if (type.flags & TypeFlags.NonPrimitive) return { type: "object" };
    const scalar = SCALARS.find(([flags]) => type.flags & flags)?.[1];
    if (scalar) return { type: scalar };
    if (type.isStringLiteral() || type.isNumberLiteral()) return { const: type.value };
    if (type.flags & TypeFlags.BooleanLiteral) return { const: checker.typeToString(type) === "true" };
    if (type.isUnion()) return this.#union(type, place);
    if (type.flags & TypeFlags.TypeParameter)
      return this.read(checker.getBaseConstraintOfType(type) ?? checker.getUnknownType(), place);
    if (checker.isTupleType(type)) return this.#tuple(type as ts.TupleTypeReference, place);
    if (checker.isArrayType(type))
      return { type: "array", items: this.read(type.getNumberIndexType() as ts.Type, `${place}[]`) };
    // A brand such as `string & { __brand: "id" }` is its primitive at run time.
    const primitive = type.isIntersection() && type.types.find((part) => !(part.flags & TypeFlags.Object));
    if (primitive) return this.read(primitive, place);
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection)) || isBehaviour(type))
      this.#refuse(type, place);
    return this.#object(type, place);
  }

  #union(type: ts.UnionType, place: string): JsonSchema {
    const present = type.types.filter((branch) => !(branch.flags & (TypeFlags.Undefined | TypeFlags.Void)));
    const schemas = present.map((branch) => this.read(branch, place));
    let choices = schemas.filter((schema) => "const" in schema).map((schema) => schema.const);
    const branches = schemas.filter((schema) => !("const" in schema));
    if (choices.includes(true) && choices.includes(false)) {
      choices = choices.filter((choice) => typeof choice !== "boolean");
      branches.push({ type: "boolean" });
    }
    const [choiceType, ...otherTypes] = new Set(choices.map((choice) => typeof choice));
    if (choiceType)
      branches.unshift(otherTypes.length > 0 ? { enum: choices } : { type: choiceType, enum: choices });
    branches.sort((a, b) => Number(a.type === "null") - Number(b.type === "null"));
    if (branches.length === 1) return branches[0] as JsonSchema;
    const areBare = branches.every((branch) => Object.keys(branch).join() === "type");
    return areBare ? { type: branches.map((branch) => branch.type) } : { anyOf: branches };
  }

  #tuple(type: ts.TupleTypeReference, place: string): JsonSchema {
    const { fixedLength, minLength } = type.target;
    const items = this.checker
      .getTypeArguments(type)
      .map((item, index) => this.read(item, `${place}[${index}]`));
    if (items.length > fixedLength + 1) this.#refuse(type, place);
    const rest = items[fixedLength];
    const prefix = fixedLength > 0 && { prefixItems: items.slice(0, fixedLength) };
    return {
      type: "array",
      ...prefix,
      minItems: minLength,
      ...(rest ? { items: rest } : { maxItems: fixedLength }),
    };
  }

  #object(type: ts.Type, place: string): JsonSchema {
    const { checker } = this;
    const properties: Fields = {};
    const required: string[] = [];
    for (const property of checker.getPropertiesOfType(type)) {
      const memberType = checker.getTypeOfSymbol(property);
      // `other?: never` only marks the branches of a union as exclusive.
      if (memberType.flags & (TypeFlags.Undefined | TypeFlags.Never)) continue;
      const schema = annotate(
        this.read(memberType, place ? `${place}.${property.name}` : property.name),
        readDoc(property, checker),
      );
      setOwn(properties, property.name, schema);
      const mayBeAbsent =
        memberType.isUnion() && memberType.types.some((branch) => branch.flags & TypeFlags.Undefined);
      if (!(property.flags & ts.SymbolFlags.Optional || mayBeAbsent || "default" in schema))
        required.push(property.name);
    }
    const values = type.getStringIndexType() ?? type.getNumberIndexType();
    const isEmpty = values !== undefined && values.flags & TypeFlags.Never;
    const rest = values && { additionalProperties: isEmpty ? false : this.read(values, `${place}.*`) };
    return { type: "object", properties, ...(required.length > 0 && { required }), ...rest };
  }
}

/** Functions, and objects with methods such as a Date or a Map: JSON cannot carry them. */
function isBehaviour(type: ts.Type): boolean {
  const hasMethods = type.getProperties().some((property) => property.flags & ts.SymbolFlags.Method);
  return hasMethods || type.getCallSignatures().length > 0 || type.getConstructSignatures().length > 0;
}

function annotate(schema: JsonSchema, { integer, ...keywords }: Fields): JsonSchema {
  const narrow = (type: unknown) => (integer && type === "number" ? "integer" : type);
  const annotated = { ...schema, ...keywords };
  if (schema.type)
    annotated.type = Array.isArray(schema.type) ? schema.type.map(narrow) : narrow(schema.type);
  // `@default 007` on a string is text, whatever it looks like.
  if (schema.type === "string" && typeof (keywords.default ?? "") !== "string")
    annotated.default = String(keywords.default);
  return annotated;
}

/** The schema of a function's first parameter. */
export function schemaOfParameter(parameter: ts.Symbol | undefined, checker: ts.TypeChecker): JsonSchema {
  if (!parameter) return { type: "object", properties: {} };
  const declared = checker.getTypeOfSymbol(parameter);
  const reader = new TypeReader(checker);
  const read = reader.read(declared.isUnion() ? declared.getNonNullableType() : declared, "");
  const own =
    typeof read.$ref === "string"
      ? { ...(reader.definitions[read.$ref.slice("#/$defs/".length)] as Fields) }
      : read;
  if (![undefined, "object"].includes(own.type as string)) {
    throw loadError(
      `the first parameter must be an object of named inputs, not '${checker.typeToString(declared)}'`,
    );
  }
  const schema = { ...own, ...(Object.keys(reader.definitions).length > 0 && { $defs: reader.definitions }) };
  return withParameterDefaults(schema, destructuringDefaults(parameter, checker));
}

function withParameterDefaults(schema: JsonSchema, defaults: Map<string, unknown>): JsonSchema {
  if (defaults.size === 0 || !schema.properties) return schema;
  const properties = Object.entries(schema.properties as Record<string, JsonSchema>).map(
    ([name, property]) => [
      name,
      defaults.get(name) === undefined ? property : { ...property, default: defaults.get(name) },
    ],
  );
  const required = (schema.required as string[] | undefined)?.filter((name) => !defaults.has(name));
  return {
    ...schema,
    properties: Object.fromEntries(properties),
    required: required?.length ? required : undefined,
  };
}
