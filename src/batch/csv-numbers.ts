// Numbers as spreadsheets write them: 1,5 and 1.234,56 beside 1.5 and 1,234.56.

export type DecimalMark = "point" | "comma";

const SPACES = /(?<=\d)[ \u00a0\u202f'](?=\d{3}(\D|$))/g;

const FORMS: Record<DecimalMark, RegExp> = {
  point: /^[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?(e[-+]?\d+)?$/i,
  comma: /^[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?(e[-+]?\d+)?$/i,
};

/** The marks under which a cell is a number. For `1,234` that is both. */
function possibleMarks(cell: string): DecimalMark[] {
  return /[.,]/.test(cell) ? (["point", "comma"] as const).filter((mark) => FORMS[mark].test(cell)) : [];
}

/** The mark that the cells show beyond doubt, if they agree. */
export function inferDecimalMark(cells: string[]): DecimalMark | undefined {
  const shown = new Set(
    cells
      .map((cell) => possibleMarks(cell.trim().replace(SPACES, "")))
      .filter((marks) => marks.length === 1)
      .flat(),
  );
  return shown.size === 1 ? [...shown][0] : undefined;
}

export interface NumberRules {
  /** What the user said. It settles every case. */
  chosen?: DecimalMark;
  /** What the file suggests. It settles that `1,234` has decimals, but never that it is a thousand. */
  likely?: DecimalMark;
}

/** The cell as a flag would spell its number; undefined when it could be two numbers. Other text stays as it is. */
export function normalizeNumber(text: string, { chosen, likely }: NumberRules): string | undefined {
  const cell = text.replace(SPACES, "").replace(/^\u2212/, "-");
  const marks = possibleMarks(cell);
  const literal = cell.includes(",") ? "comma" : "point";
  const mark = marks.length < 2 ? marks[0] : (chosen ?? (likely === literal ? likely : undefined));
  if (marks.length === 0) return /^[-+]?\d+$/.test(cell) ? cell : text;
  if (mark === undefined) return undefined;
  return mark === "point" ? cell.replaceAll(",", "") : cell.replaceAll(".", "").replace(",", ".");
}
