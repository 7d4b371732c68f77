// What the source says beside the types: JSDoc and default values.
import ts from "typescript";
import { loadError } from "../core/errors.js";
import type { Fields } from "../core/values.js";

const NUMBER_TAGS = `minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength
  minItems maxItems minProperties maxProperties`.split(/\s+/);
const TEXT_TAGS = ["pattern", "format", "title", "description"];
const FLAG_TAGS = new Map([
  ["integer", "integer"],
  ["uniqueItems", "uniqueItems"],
  ["deprecated", "deprecated"],
  ["sensitive", "x-sensitive"],
  ["x-sensitive", "x-sensitive"],
  ["file", "x-cli-file"],
  ["x-cli-file", "x-cli-file"],
]);

/** One backslash is dropped where it keeps a comment from ending, or an at sign from starting a tag. */
const textOf = (parts: ts.SymbolDisplayPart[] | undefined): string =>
  ts
    .displayPartsToString(parts)
    .replace(/(?<=\*)\\(?=\\*\/)|\\(?=\\*@)/g, (slash, offset, text) =>
      text[offset - 1] === "\\" ? slash : "",
    )
    .trim();

export const readDescription = (symbol: ts.Symbol, checker: ts.TypeChecker): string =>
  textOf(symbol.getDocumentationComment(checker));

export const readTags = (symbol: ts.Symbol, checker: ts.TypeChecker): [name: string, text: string][] =>
  symbol.getJsDocTags(checker).map((tag) => [tag.name, textOf(tag.text)]);

function parseLiteral(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text.replace(/^(['`])(.*)\1$/s, "$2");
  }
}

/** The schema keywords in a property's comment. */
export function readDoc(property: ts.Symbol, checker: ts.TypeChecker): Fields {
  const description = readDescription(property, checker);
  const keywords: Fields = description ? { description } : {};
  for (const [name, text] of readTags(property, checker)) {
    const flag = FLAG_TAGS.get(name);
    if (flag) keywords[flag] = text !== "false";
    else if (name === "default" || name === "defaultValue") keywords.default = parseLiteral(text);
    else if (TEXT_TAGS.includes(name)) keywords[name] = text;
    else if (NUMBER_TAGS.includes(name)) {
      keywords[name] = Number(text.split(/\s/, 1)[0] || Number.NaN);
      if (!Number.isFinite(keywords[name]))
        throw loadError(`@${name} of ${property.name} must be a number, got '${text}'`);
    }
  }
  return keywords;
}

function constantOf(node: ts.Expression, checker: ts.TypeChecker): unknown {
  if (ts.isArrayLiteralExpression(node)) {
    const items = node.elements.map((element) => constantOf(element, checker));
    return items.includes(undefined) ? undefined : items;
  }
  const type = checker.getTypeAtLocation(node);
  if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
  const isKeyword = type.flags & (ts.TypeFlags.BooleanLiteral | ts.TypeFlags.Null);
  return isKeyword ? JSON.parse(checker.typeToString(type)) : undefined;
}

/** The properties that `{ size = 10 }` gives a default; undefined for one that is computed. */
export function destructuringDefaults(parameter: ts.Symbol, checker: ts.TypeChecker): Map<string, unknown> {
  const defaults = new Map<string, unknown>();
  const declaration = parameter.valueDeclaration;
  if (!declaration || !ts.isParameter(declaration) || !ts.isObjectBindingPattern(declaration.name))
    return defaults;
  for (const { propertyName, name, initializer } of declaration.name.elements) {
    const key = propertyName ?? name;
    if (initializer && (ts.isIdentifier(key) || ts.isStringLiteral(key)))
      defaults.set(key.text, constantOf(initializer, checker));
  }
  return defaults;
}
