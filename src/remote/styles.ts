// Values as OpenAPI's parameter styles spell them.
import { stringifyJson, toText } from "../core/json.js";
import { isRecord } from "../core/values.js";
import { type Encoding, isJsonType } from "./operation.js";

type Escape = (text: string) => string;

/** Everything but RFC 3986's unreserved characters. */
export const escapeAll: Escape = (text) =>
  encodeURIComponent(Buffer.from(text).toString()).replace(
    /[!'()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );

/** Those that would end the value or start another stay escaped all the same. */
const escapeUnreserved: Escape = (text) =>
  escapeAll(text).replace(/%(2[14789ACF]|3[AF]|40)/g, decodeURIComponent);

const DELIMITERS: Record<string, string> = {
  spaceDelimited: "%20",
  pipeDelimited: "%7C",
  tabDelimited: "%09",
};

const textOf = (value: unknown): string => toText(value ?? "");

function asDocument(value: unknown, { content_type: type }: Encoding): unknown {
  return type === undefined ? value : isJsonType(type) ? stringifyJson(value) : textOf(value);
}

function partsOf(value: unknown, explode: boolean, escapeText: Escape): string[] {
  if (!isRecord(value))
    return (Array.isArray(value) ? value : [value]).map((item) => escapeText(textOf(item)));
  const pairs = Object.entries(value).map((pair) => pair.map((part) => escapeText(textOf(part))));
  return explode ? pairs.map((pair) => pair.join("=")) : pairs.flat();
}

function deepPairs(name: string, value: unknown, escapeText: Escape): string[] {
  if (typeof value !== "object" || value === null) return [`${name}=${escapeText(textOf(value))}`];
  return Object.entries(value).flatMap(([key, member]) =>
    deepPairs(`${name}%5B${escapeAll(key)}%5D`, member, escapeText),
  );
}

/** The `name=value` pairs of a query, a cookie or a form. */
export function formPairs(name: string, given: unknown, encoding: Encoding): string[] {
  const { style = "form", explode = style === "form" } = encoding;
  const value = asDocument(given, encoding);
  const escapeText = encoding.allow_reserved ? escapeUnreserved : escapeAll;
  if (style === "deepObject") return deepPairs(escapeAll(name), value, escapeText);
  const parts = partsOf(value, explode, escapeText);
  if (!explode) return [`${escapeAll(name)}=${parts.join(DELIMITERS[style] ?? ",")}`];
  return isRecord(value) ? parts : parts.map((part) => `${escapeAll(name)}=${part}`);
}

/** A value in a path, or with no escaping in a header. */
export function inlineValue(name: string, given: unknown, encoding: Encoding, escapeText: Escape): string {
  const { style = "simple", explode = false } = encoding;
  const value = asDocument(given, encoding);
  const parts = partsOf(value, explode, escapeText);
  if (style === "label") return `.${parts.join(explode ? "." : ",")}`;
  if (style === "matrix")
    return formPairs(name, value, { explode })
      .map((pair) => `;${pair.replace(/=$/, "")}`)
      .join("");
  const delimiter = DELIMITERS[style] ?? ",";
  return parts.join(escapeText === escapeAll ? delimiter : decodeURIComponent(delimiter));
}
