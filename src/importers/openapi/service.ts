// Swagger 2.0, OpenAPI 3.0 and OpenAPI 3.1.
import { usageError } from "../../core/errors.js";
import type { Warn } from "../../core/logger.js";
import { firstLine, truncate } from "../../core/text.js";
import { asArray, asRecord, asText, type Fields } from "../../core/values.js";
import { isJsonType } from "../../remote/operation.js";
import { type Draft, Inexpressible, type Service, toSegment, withoutEmpty } from "../entries.js";
import { authOf, baseUrlOf } from "./access.js";
import type { Description } from "./description.js";
import { readInputs } from "./inputs.js";
import { SchemaConverter } from "./schemas.js";
import { upgradeOperation } from "./swagger.js";

const READONLY = { readonly: true };

const ANNOTATIONS = new Map<string, Fields>([
  ["get", READONLY],
  ["head", READONLY],
  ["options", READONLY],
  ["trace", READONLY],
  ["put", { idempotent: true }],
  ["delete", { destructive: true, requires_approval: true }],
  ["post", {}],
  ["patch", {}],
]);

/** An operation's own parameter replaces the path's of the same name and place. */
function parametersOf(description: Description, ...lists: unknown[]): Fields[] {
  const all = lists.flatMap(asArray).map((parameter) => description.resolve(parameter));
  return [...new Map(all.map((parameter) => [`${parameter.in} ${parameter.name}`, parameter])).values()];
}

/** JSON where it is offered, else whatever is. */
function acceptOf(description: Description, responses: unknown): string | undefined {
  const successes = Object.entries(asRecord(responses)).filter(([status]) => status.startsWith("2"));
  const resolved = successes.map(([, response]) =>
    asRecord(description.target(asText(asRecord(response).$ref) ?? "#/none") ?? response),
  );
  const types = resolved
    .flatMap((response) => Object.keys(asRecord(response.content)))
    .filter((type) => /^[ -~]+$/.test(type));
  const json = types.filter(isJsonType);
  return [...new Set(json.length > 0 ? json : types)].join(", ") || undefined;
}

export function readOpenApiService(
  description: Description,
  prefix: string,
  chosenBaseUrl: string | undefined,
  warn: Warn,
): Service {
  const { root } = description;
  const schemas = new SchemaConverter(description, prefix, warn);
  const shared = {
    base_url: baseUrlOf(description, root.servers, chosenBaseUrl),
    auth: authOf(description, root.security, warn),
  };
  const unlessShared = (name: keyof typeof shared, value: unknown) =>
    JSON.stringify(value) === JSON.stringify(shared[name]) ? undefined : value;

  const buildEntry = (path: string, method: string, item: Fields): Fields => {
    const original = description.resolve(item[method]);
    const declared = parametersOf(description, item.parameters, original.parameters);
    const operation = description.isSwagger
      ? upgradeOperation(original, declared, root)
      : { ...original, parameters: declared };
    const baseUrl = baseUrlOf(
      description,
      [operation.servers, item.servers, root.servers].find((each) => asArray(each).length > 0),
      chosenBaseUrl,
    );
    if (!baseUrl)
      throw usageError(
        `The description does not say which server has ${method.toUpperCase()} ${path}.`,
        "Name it with --base-url.",
      );
    const { parameters, body, schema } = readInputs(
      path,
      operation.parameters as Fields[],
      description.resolve(operation.requestBody),
      schemas,
    );
    const [summary, details] = [asText(operation.summary)?.trim(), asText(operation.description)?.trim()];
    const shown = summary || truncate(firstLine(details ?? ""), 200) || `${method.toUpperCase()} ${path}`;
    return withoutEmpty({
      description: shown,
      documentation: details === shown ? undefined : details,
      tags: [
        ...asArray(operation.tags).map(String),
        ...(operation.deprecated === true ? ["deprecated"] : []),
      ],
      annotations: ANNOTATIONS.get(method),
      http: withoutEmpty({
        base_url: unlessShared("base_url", baseUrl),
        method: method.toUpperCase(),
        path: path.replace(/#.*/, ""),
        parameters,
        body,
        accept: acceptOf(description, operation.responses),
        auth: unlessShared("auth", authOf(description, operation.security ?? root.security, warn)),
      }),
      input_schema: schema,
    });
  };

  const draftsOfPath = ([path, value]: [string, unknown]): Draft[] => {
    try {
      if (!path.startsWith("/")) throw new Inexpressible("its path does not start with /");
      const item = description.resolve(value);
      return Object.keys(item)
        .filter((method) => ANNOTATIONS.has(method))
        .map((method) => {
          const operationId = String(asRecord(item[method]).operationId ?? "");
          return {
            label: `${method.toUpperCase()} ${path}`,
            name: toSegment(operationId) ? operationId : method + path,
            build: () => buildEntry(path, method, item),
          };
        });
    } catch (error) {
      const build = () => {
        throw error;
      };
      return [{ label: path, name: path, build }];
    }
  };
  const paths = Object.entries(asRecord(root.paths)).filter(([path]) => !path.startsWith("x-"));
  if (root.webhooks) warn("Webhooks are calls that the API makes, so they are not imported.");
  return {
    http: withoutEmpty(shared),
    drafts: paths.flatMap(draftsOfPath),
    schemaFiles: () => schemas.files(),
  };
}
