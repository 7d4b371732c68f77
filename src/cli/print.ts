import { checkOptionValue, FORMAT_OPTION } from "../flags/options.js";
import type { OptionSpec } from "../flags/spec.js";
import { parseFields, selectFields } from "../output/fields.js";
import { type DataFormat, RENDERERS } from "../output/render.js";
import type { Session } from "./session.js";

/** A table for a person, JSON for a program, unless `--format` says otherwise. */
export function formatOf({ options, io }: Session, spec: OptionSpec = FORMAT_OPTION): string {
  const given = options.text("format");
  return given === undefined ? (io.stdout.isTerminal ? "table" : "json") : checkOptionValue(spec, given);
}

/** What `--fields` keeps of a result. A mistake in it is found now, before anything has run. */
export function createSelector({ options }: Session): (result: unknown) => unknown {
  const text = options.text("fields");
  const selection = text === undefined ? undefined : parseFields(text);
  return (result) => (selection ? selectFields(result, selection) : result);
}

export async function printResult(result: unknown, session: Session): Promise<void> {
  const format = formatOf(session) as DataFormat;
  const escapeFormulas = session.loadedConfig?.get("cli.csv_escape_formulas") ?? true;
  const screen = format === "table" ? session.screen : { columns: 0, hasColor: false };
  const pieces = await RENDERERS[format](createSelector(session)(result), {
    ...screen,
    escapeFormulas,
    warn: session.warn,
  });
  for (const piece of pieces) session.io.stdout.write(piece);
}

/** Whether a command may show its own view of a result, in place of the data as it is. */
export const showsOwnView = (session: Session, spec?: OptionSpec): boolean =>
  formatOf(session, spec) === "table" && !session.options.has("fields");
