// An operation's parameters and body, as the input of a module.
import { asArray, asRecord, asText, type Fields, setOwn } from "../../core/values.js";
import { type Body, isJsonType } from "../../remote/operation.js";
import { Inexpressible, withoutEmpty } from "../entries.js";
import type { SchemaConverter } from "./schemas.js";

/** OpenAPI says to ignore the first three, and the others would corrupt the request. */
const MANAGED_HEADERS =
  /^(accept|content-type|authorization|content-length|host|transfer-encoding|connection)$/i;

const FORM = /^(application\/x-www-form-urlencoded|multipart\/)/;

function encodingOf({ style, explode, allowReserved, contentType }: Fields): Fields {
  return withoutEmpty({
    style: asText(style),
    explode: typeof explode === "boolean" ? explode : undefined,
    allow_reserved: allowReserved || undefined,
    content_type: asText(contentType),
  });
}

class InputBuilder {
  readonly properties: Fields = {};
  readonly required: string[] = [];

  /** Returns the name that the property got. */
  add(name: string, prefix: string, schema: Fields, description: unknown, isRequired: unknown): string {
    let property = name;
    while (Object.hasOwn(this.properties, property)) property = `${prefix}_${property}`;
    setOwn(this.properties, property, asText(description) ? { ...schema, description } : schema);
    if (isRequired) this.required.push(property);
    return property;
  }
}

function addParameter(parameter: Fields, input: InputBuilder, schemas: SchemaConverter): Fields[] {
  const { name, in: place, description } = parameter;
  if (typeof name !== "string" || !/^(path|query|header|cookie)$/.test(String(place)))
    throw new Inexpressible("one of its parameters has no name or no known place");
  if (place === "header" && MANAGED_HEADERS.test(name)) return [];
  if (place === "header" && !/^[\w!#$%&'*+.^`|~-]+$/.test(name))
    throw new Inexpressible(`'${name}' cannot be the name of a header`);
  const [contentType, media] = Object.entries(asRecord(parameter.content))[0] ?? [];
  const schema = schemas.convert(parameter.schema ?? asRecord(media).schema ?? { type: "string" });
  const property = input.add(
    name,
    String(place),
    schema,
    description,
    parameter.required === true || place === "path",
  );
  return [
    { name, in: place, ...(property !== name && { property }), ...encodingOf({ ...parameter, contentType }) },
  ];
}

function addBody(
  { content, required, description }: Fields,
  input: InputBuilder,
  schemas: SchemaConverter,
): Body | undefined {
  const offered = Object.entries(asRecord(content));
  const rank = (type: string) =>
    [
      isJsonType(type),
      type.startsWith("multipart/"),
      FORM.test(type),
      type.startsWith("text/"),
      true,
    ].indexOf(true);
  const [declared, media] = offered.sort((a, b) => rank(a[0]) - rank(b[0]))[0] ?? [];
  if (declared === undefined) return undefined;
  const { schema, encoding } = asRecord(media);
  const parts = schemas.parts(schema, ["allOf", "anyOf", "oneOf"]);
  const isBinary = parts.some((part) => part.format === "binary" || part.type === "file");
  const isAnyJson = declared.includes("*") && (isJsonType(declared) || (parts.length > 0 && !isBinary));
  const contentType = isAnyJson
    ? "application/json"
    : declared.includes("*")
      ? "application/octet-stream"
      : declared;
  const base = { content_type: contentType, ...(required === true && { required }) };

  const isStructured = isJsonType(contentType) || FORM.test(contentType);
  const isObject =
    parts.some((part) => Object.keys(asRecord(part.properties)).length > 0) &&
    parts.every(({ type }) => [type ?? "object"].flat().includes("object") || type === "null");
  const encodings = withoutEmpty(
    Object.fromEntries(
      Object.entries(asRecord(encoding)).map(([name, each]) => [name, encodingOf(asRecord(each))]),
    ),
  );
  if (isStructured && isObject)
    return { ...base, schema: schemas.convert(schema), ...withoutEmpty({ encoding: encodings }) };

  const isText = !isBinary && /^text\/|[/+](xml|yaml|graphql|x-ndjson|sql|jwt)\b/.test(contentType);
  const isFile = !isText && (isBinary || !isStructured);
  const whole = isFile
    ? { type: "string", "x-cli-file": true }
    : isText
      ? { type: "string" }
      : schemas.convert(schema);
  const about =
    description ?? (isFile ? `The file to send as ${contentType}` : `The body, as ${contentType}`);
  const property = input.add("body", "request", whole, about, required === true);
  return { ...base, property, ...(isFile && { files: [property] }) };
}

export function readInputs(path: string, declared: Fields[], requestBody: Fields, schemas: SchemaConverter) {
  const inPath = [...path.matchAll(/\{([^{}]+)\}/g)].map(([, name]) => name);
  const undeclared = [...new Set(inPath)].filter(
    (name) => !declared.some((each) => each.in === "path" && each.name === name),
  );
  const used = [
    ...undeclared.map((name) => ({ name, in: "path" })),
    ...declared.filter((each) => each.in !== "path" || asArray(inPath).includes(each.name)),
  ];
  const input = new InputBuilder();
  // Of parameters with one name, the path's keeps it.
  const parameters = used
    .sort((a, b) => Number(b.in === "path") - Number(a.in === "path"))
    .flatMap((parameter) => addParameter(parameter, input, schemas));
  const body = addBody(requestBody, input, schemas);
  const schema = {
    type: "object",
    ...withoutEmpty({ ...input }),
    ...(!body?.schema && { additionalProperties: false }),
  };
  return { parameters, body, schema };
}
