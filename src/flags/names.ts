// Which flag stands for which property.
import { usageError } from "../core/errors.js";
import { splitWords } from "../core/text.js";
import { asRecord, formatPath, groupBy, type Path, remember } from "../core/values.js";
import { Shape } from "../schema/shape.js";
import { PROTECTED_FLAGS } from "./options.js";

interface Names {
  /** The spelling that help shows, for each property that can have a flag. */
  shown: Map<string, string>;
  /** Every spelling that works, with its property. */
  accepted: Map<string, string>;
  /** Spellings that several properties would have. */
  shared: Map<string, string[]>;
}

const canBeTyped = (name: string): boolean => name !== "" && !/[=\0]/.test(name);

function assignNames(properties: string[], reserved: readonly string[]): Names {
  const names: Names = { shown: new Map(), accepted: new Map(), shared: new Map() };
  const avoidReserved = (name: string, isTaken = (other: string) => reserved.includes(other)): string =>
    isTaken(name) ? avoidReserved(`arg-${name}`, (other) => properties.includes(other)) : name;
  for (const property of properties)
    if (canBeTyped(property)) names.accepted.set(avoidReserved(property), property);
  for (const [flag, owners] of groupBy(properties, (property) =>
    avoidReserved(splitWords(property).join("-")),
  )) {
    const [owner = ""] = owners;
    if (owners.length === 1 && flag !== "" && (names.accepted.get(flag) ?? owner) === owner) {
      names.accepted.set(flag, owner);
      names.shown.set(owner, flag);
      continue;
    }
    for (const property of owners.filter(canBeTyped)) names.shown.set(property, avoidReserved(property));
    names.shared.set(
      flag,
      owners.flatMap((property) => names.shown.get(property) ?? []),
    );
  }
  return names;
}

const [topNames, nestedNames] = [new WeakMap<Shape, Names>(), new WeakMap<Shape, Names>()];

export const namesOf = (shape: Shape, isTop: boolean): Names =>
  remember(isTop ? topNames : nestedNames, shape, () =>
    assignNames([...shape.names], isTop ? PROTECTED_FLAGS : []),
  );

export interface Target {
  path: string[];
  shape: Shape;
}

const mayBeObject = ({ kinds }: Shape): boolean => !kinds || kinds.has("object");

/** An object that declares properties takes no others as flags, since a typo would pass for one. */
const takesAnyKey = (shape: Shape): boolean =>
  shape.names.size === 0 ||
  shape.schemas.some((schema) => schema.patternProperties ?? asRecord(schema.additionalProperties).type);

/** The place in the input that a flag such as `address.zip-code` names. */
export function findTarget(shape: Shape, flag: string, path: string[] = []): Target | undefined {
  const { accepted, shared } = namesOf(shape, path.length === 0);
  const isOpen = path.length > 0 && takesAnyKey(shape) && shape.keyword("additionalProperties") !== false;
  const into = (property: string): Target => ({ path: [...path, property], shape: shape.member(property) });
  const exact = accepted.get(flag);
  if (exact !== undefined) return into(exact);
  for (const { index } of flag.matchAll(/\./g)) {
    const head = flag.slice(0, index);
    const property = accepted.get(head) ?? (isOpen && head ? head : undefined);
    const outer = property === undefined ? undefined : into(property);
    const inner =
      outer && mayBeObject(outer.shape) && findTarget(outer.shape, flag.slice(index + 1), outer.path);
    if (inner) return inner;
  }
  const meanings = shared.get(flag)?.map((name) => `--${[...path, name].join(".")}`);
  if (meanings)
    throw usageError(`--${[...path, flag].join(".")} could mean ${meanings.join(" or ")}; use one of those.`);
  return isOpen && flag !== "" ? into(flag) : undefined;
}

/** A place in the input as the user would type it, such as `--points[0].x`. */
export function flagOfPath(root: Shape, path: Path): string {
  if (path.length === 0) return "the input";
  let shape = root;
  const shown = path.map((key, depth) => {
    const name = typeof key === "string" ? namesOf(shape, depth === 0).shown.get(key) : undefined;
    shape = typeof key === "string" ? shape.member(key) : Shape.ANYTHING;
    return name;
  });
  return shown[0] === undefined
    ? `'${formatPath(path)}'`
    : `--${formatPath(path.map((key, depth) => shown[depth] ?? key))}`;
}
