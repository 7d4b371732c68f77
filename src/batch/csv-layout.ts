// Finds out from a CSV file's first lines how it was saved, and which property each column holds.
import { usageError } from "../core/errors.js";
import type { Warn } from "../core/logger.js";
import { didYouMean, quoteValue } from "../core/text.js";
import type { Target } from "../flags/names.js";
import { CsvReader, type Dialect, type Row } from "../input/csv.js";
import type { Piece } from "../input/lines.js";
import type { Shape } from "../schema/shape.js";
import { MAX_RECORD_BYTES } from "./record.js";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_ROWS_ABOVE_HEADER = 20;

export interface Layout {
  dialect: Dialect;
  header: Row;
  /** For each column; undefined for one that is not used. */
  targets: (Target | undefined)[];
}

export const isEmptyRow = ({ cells, problem }: Row): boolean =>
  !problem && cells.every((cell) => cell.trim() === "");

const fold = (name: string): string =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

function targetsOf(shape: Shape, header: string): Target[] {
  const name = header.trim();
  if (name === "") return [];
  const into = (property: string) => ({ path: [property], shape: shape.member(property) });
  if (shape.names.has(name) || shape.names.size === 0) return [into(name)];
  const alike = [...shape.names].filter((property) => fold(property) !== "" && fold(property) === fold(name));
  if (alike.length > 0 || !name.includes(".")) return alike.map(into);
  const [head = "", ...rest] = name.split(".");
  const [outer] = targetsOf(shape, head);
  return outer
    ? targetsOf(outer.shape, rest.join(".")).map((inner) => ({
        ...inner,
        path: [...outer.path, ...inner.path],
      }))
    : [];
}

/** The row and the delimiter that match the most properties; the earliest of equals. */
function findHeader(
  head: Piece[],
  shape: Shape,
  delimiters: string[],
): { delimiter: string; rows: Row[]; header: Row } | undefined {
  const guesses = delimiters.flatMap((delimiter) => {
    const rows = new CsvReader({ delimiter }, MAX_RECORD_BYTES)
      .read(head.slice(0, 100), true)
      .filter((row) => !isEmptyRow(row));
    return rows.slice(0, MAX_ROWS_ABOVE_HEADER).map((header) => {
      const matched = header.cells
        .flatMap((cell) => targetsOf(shape, cell).slice(0, 1))
        .map(({ path }) => path.join("."));
      return { delimiter, rows, header, score: new Set(matched).size };
    });
  });
  // With no properties to match, any row would do, so only the first can be the header.
  const eligible = guesses.filter(
    ({ score, rows, header }) => score > 0 && (shape.names.size > 0 || header === rows[0]),
  );
  return eligible.sort((a, b) => b.score - a.score || a.header.line - b.header.line)[0];
}

export function findLayout(
  head: Piece[],
  shape: Shape,
  chosenDelimiter: string | undefined,
  warn: Warn,
): Layout {
  // Excel reads a first line such as `sep=;`, so some programs write one.
  const declared = /^"?sep=(.)"?\r?\n?$/i.exec(head[0]?.text ?? "")?.[1];
  const delimiter = chosenDelimiter ?? declared;
  const found = findHeader(declared ? head.slice(1) : head, shape, delimiter ? [delimiter] : DELIMITERS);
  if (!found) {
    throw usageError(
      `The input is not JSON, and as CSV it has no header that names a property of the module (${[...shape.names].slice(0, 20).join(", ")}).`,
    );
  }
  const { header, rows } = found;
  if (header !== rows[0])
    warn(`The header is taken to be line ${header.line}; what stands above it is skipped.`);

  const used = new Map<string, string>();
  const targets = header.cells.map((cell) => {
    const [target, other] = targetsOf(shape, cell);
    if (target && other)
      throw usageError(
        `The column ${quoteValue(cell)} could be ${target.path.join(".")} or ${other.path.join(".")}; write it exactly.`,
      );
    const earlier = target && used.get(target.path.join("."));
    if (earlier)
      throw usageError(
        `The columns ${quoteValue(earlier)} and ${quoteValue(cell)} both stand for ${target.path.join(".")}.`,
      );
    if (target) used.set(target.path.join("."), cell);
    else if (cell.trim())
      warn(
        `The column ${quoteValue(cell.trim())} matches no property, and is not used. ${didYouMean(cell.trim(), shape.names) ?? ""}`.trim(),
      );
    return target;
  });
  const isSpaced =
    header.cells.length > 1 &&
    header.cells.every(
      (cell, index) => /^ ?\S/.test(cell) && cell.startsWith(" ") === index > 0 && !cell.endsWith(" "),
    );
  return {
    dialect: { delimiter: found.delimiter, isSpaced: isSpaced && found.delimiter !== "\t" },
    header,
    targets,
  };
}
