import type { Fields } from "../core/values.js";
import { defaultOf } from "./defaults.js";
import { choicesOf, type Kind, typeNames } from "./kinds.js";
import { isSensitive } from "./mask.js";
import type { Shape } from "./shape.js";

const MAX_DEPTH = 4;

function placeholder(shape: Shape, within: Shape[]): unknown {
  const suggested = isSensitive(shape) ? undefined : (defaultOf(shape) ?? choicesOf(shape.kinds)?.[0]);
  if (suggested !== undefined) return suggested;
  const kind: Kind = (shape.kinds && typeNames(shape.kinds).find((name) => name !== "null")) ?? "null";
  const isRepeat = (inner: Shape) =>
    within.length >= MAX_DEPTH ||
    within.some((outer) => outer.keyword("properties") === inner.keyword("properties"));
  if (kind === "object") return isRepeat(shape) ? {} : createTemplate(shape, within);
  if (kind === "array") {
    const items = Array.from({ length: shape.tupleLength || 1 }, (_, index) => shape.member(index));
    const isEmpty = items.some((item) => !item.kinds || (item.kinds.has("object") && isRepeat(item)));
    return isEmpty || within.length >= MAX_DEPTH
      ? []
      : items.map((item) => placeholder(item, [...within, shape]));
  }
  const least = shape.keyword("minimum");
  const number = typeof least === "number" ? Math.max(least, 0) : 0;
  return { string: "", integer: Math.ceil(number), number, boolean: false, null: null }[kind];
}

/** An input with every property, to fill in and pass to `--input`. */
export function createTemplate(shape: Shape, within: Shape[] = []): Fields {
  return Object.fromEntries(
    [...shape.names].map((name) => [name, placeholder(shape.member(name), [...within, shape])]),
  );
}
