// CSV rows as inputs. Cells are read by the schema, as flags are.
import { usageError } from "../core/errors.js";
import type { Warn } from "../core/logger.js";
import { quoteValue } from "../core/text.js";
import { type Fields, mergeDeep, nestAt, setOwn } from "../core/values.js";
import type { Target } from "../flags/names.js";
import { readValues } from "../flags/values.js";
import { CsvReader, type Row } from "../input/csv.js";
import type { Piece } from "../input/lines.js";
import type { BigIntegers } from "../input/problem.js";
import { allows } from "../schema/kinds.js";
import { isSensitiveAt } from "../schema/mask.js";
import type { Shape } from "../schema/shape.js";
import { findLayout, isEmptyRow, type Layout } from "./csv-layout.js";
import { type DecimalMark, inferNumberRules, type NumberRules, normalizeNumber } from "./csv-numbers.js";
import { MAX_RECORD_BYTES } from "./record.js";

const LINES_TO_SNIFF = 200;

export interface CsvRules {
  shape: Shape;
  bigIntegers: BigIntegers;
  delimiter?: string;
  decimal?: DecimalMark;
  warn: Warn;
}

const takesText = ({ kinds }: Shape): boolean => !kinds || kinds.get("string") === "any";
const isNumeric = (shape: Shape): boolean =>
  !takesText(shape) && (shape.kinds?.has("integer") === true || shape.kinds?.has("number") === true);

function readCell(
  cell: string,
  header: string,
  { path, shape }: Target,
  numbers: NumberRules,
  rules: CsvRules,
): unknown {
  const reading = {
    name: `The column ${quoteValue(header.trim())}`,
    bigIntegers: rules.bigIntegers,
    isSecret: isSensitiveAt(rules.shape, path),
  };
  // A column that the schema does not know holds text, whatever that looks like.
  if (!shape.kinds && !rules.shape.names.has(path[0] as string)) return cell;
  if (takesText(shape) || allows(shape.kinds, cell)) return readValues(shape, [cell], reading);
  const trimmed = cell.trim();
  if (trimmed === "") return undefined;
  const text = isNumeric(shape) ? normalizeNumber(trimmed, numbers) : trimmed;
  if (text === undefined) {
    throw usageError(
      `${reading.name} has ${reading.isSecret ? "a number" : quoteValue(trimmed)}, whose mark could be for decimals or for thousands.`,
      "Say which with --decimal point or --decimal comma.",
    );
  }
  const isWhole = !shape.kinds?.has("number") && isNumeric(shape) && /^[-+]?\d+\.0{1,2}$/.test(text);
  return readValues(
    shape,
    [isWhole ? text.replace(/\..*/, "") : /^(true|false)$/i.test(text) ? text.toLowerCase() : text],
    reading,
  );
}

function readRow({ cells }: Row, { header, targets }: Layout, numbers: NumberRules, rules: CsvRules): Fields {
  const stray = cells.findIndex((cell, column) => cell.trim() !== "" && !header.cells[column]?.trim());
  if (stray >= header.cells.length)
    throw usageError(
      `The row has ${cells.length} cells, but the header has ${header.cells.length}.`,
      "A cell that holds the delimiter must be in quotes.",
    );
  if (stray >= 0) rules.warn(`Column ${stray + 1} has values but no header, and is not used.`);
  let inputs: Fields = {};
  targets.forEach((target, column) => {
    const cell = cells[column];
    const value =
      target && cell ? readCell(cell, header.cells[column] as string, target, numbers, rules) : undefined;
    if (!target || value === undefined) return;
    if (target.path.length === 1) setOwn(inputs, target.path[0] as string, value);
    else inputs = mergeDeep(inputs, nestAt(target.path, value));
  });
  return inputs;
}

/** Each row, with the function that reads it. */
export async function* readCsv(
  lines: AsyncIterable<Piece[]>,
  rules: CsvRules,
): AsyncGenerator<[Piece, () => Fields][]> {
  let head: Piece[] = [];
  let read: ((group: Piece[], isLast: boolean) => [Piece, () => Fields][]) | undefined;
  const start = (isLast: boolean) => {
    const layout = findLayout(head, rules.shape, rules.delimiter, rules.warn);
    const reader = new CsvReader(layout.dialect, MAX_RECORD_BYTES);
    const fromHeader = head.filter(({ line }) => line >= layout.header.line);
    const sample = new CsvReader(layout.dialect, MAX_RECORD_BYTES).read(
      fromHeader.slice(0, LINES_TO_SNIFF),
      true,
    );
    const numericCells = sample.flatMap(({ cells }) =>
      cells.filter((_, column) => layout.targets[column] && isNumeric(layout.targets[column].shape)),
    );
    const shown = inferNumberRules(numericCells);
    const numbers: NumberRules = {
      certain: rules.decimal ?? shown.certain,
      // Semicolons are the mark of a locale with decimal commas, but no proof of it.
      likely: shown.likely ?? (layout.dialect.delimiter === ";" ? undefined : "point"),
    };
    read = (group, isEnd) =>
      reader
        .read(group, isEnd)
        .filter((row) => row.line > layout.header.line && !isEmptyRow(row))
        .map((row) => [row, () => readRow(row, layout, numbers, rules)]);
    return read(fromHeader, isLast);
  };
  for await (const group of lines) {
    if (read) yield read(group, false);
    else {
      head = head.concat(group);
      if (
        head.length >= LINES_TO_SNIFF ||
        head.reduce((length, { text }) => length + text.length, 0) > MAX_RECORD_BYTES
      )
        yield start(false);
    }
  }
  if (read || head.some(({ text }) => /\S/.test(text))) yield read ? read([], true) : start(true);
}
