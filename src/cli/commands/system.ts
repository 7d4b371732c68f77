// Commands that are short ways to call a system module, through the same guards as any call.
import { usageError } from "../../core/errors.js";
import { quoteValue } from "../../core/text.js";
import { asRecord, type Fields } from "../../core/values.js";
import { periodMs } from "../../system/history.js";
import type { BuiltIn } from "../built-ins.js";
import { callAndPrint, checkOutputOptions } from "../call.js";
import { printResult, showsOwnView } from "../print.js";
import type { Session } from "../session.js";

type View = (result: Fields, views: typeof import("../views.js")) => (string | Fields | Fields[])[];

export function callSystem(name: string, inputs: Fields, session: Session, view?: View): Promise<void> {
  checkOutputOptions(session);
  const given = Object.fromEntries(Object.entries(inputs).filter(([, value]) => value !== undefined));
  return callAndPrint(`system.${name}`, given, session, {}, async (result) => {
    if (!view || !showsOwnView(session)) return printResult(result, session);
    const views = await import("../views.js");
    views.show(view(asRecord(result), views), session);
  });
}

export function reasonOf({ options }: Session): string {
  const reason = options.text("reason");
  if (!reason?.trim()) throw usageError("--reason is required: it says in the audit log why this was done.");
  return reason;
}

const idOf = async (words: string[], session: Session): Promise<string> =>
  (await session.runtime()).catalog.idOf(words.join("."));

export const health: BuiltIn = async (words, session) => {
  const threshold = session.options.number("threshold");
  if (Number.isNaN(threshold))
    throw usageError(
      `--threshold must be a rate such as 0.05, got ${quoteValue(session.options.text("threshold"))}.`,
    );
  if (words.length > 0) {
    return callSystem(
      "health.module",
      { module_id: await idOf(words, session) },
      session,
      ({ recent_errors: errors, ...figures }) => [
        figures,
        (errors as Fields[]).map(({ code, count, last_occurred }) => ({ code, count, last_occurred })),
      ],
    );
  }
  return callSystem(
    "health.summary",
    { error_rate_threshold: threshold },
    session,
    ({ summary, modules }) => [
      (modules as Fields[]).map((module) => ({ ...module, top_error: asRecord(module.top_error).code })),
      Object.entries(asRecord(summary))
        .slice(1)
        .map(([status, count]) => `${count} ${status}`)
        .join(", "),
    ],
  );
};

export const usage: BuiltIn = async (words, session) => {
  const period = session.options.text("period");
  if (period !== undefined && !periodMs(period))
    throw usageError(`--period must be a period such as 30m, 24h or 7d, got ${quoteValue(period)}.`);
  if (words.length === 0) {
    return callSystem("usage.summary", { period }, session, (result) => [
      result.modules as Fields[],
      `${result.total_calls} calls in the last ${result.period}, of which ${result.total_errors} failed`,
    ]);
  }
  return callSystem(
    "usage.module",
    { module_id: await idOf(words, session), period },
    session,
    ({ callers, hourly_distribution: hours, ...figures }, { drawHours }) => [
      figures,
      callers as Fields[],
      drawHours(hours as Parameters<typeof drawHours>[0], session.screen.columns),
    ],
  );
};

const control =
  (name: string, extra: Fields): BuiltIn =>
  async (words, session) =>
    callSystem(
      `control.${name}`,
      { module_id: await idOf(words, session), ...extra, reason: reasonOf(session) },
      session,
    );

export const enable = control("toggle_feature", { enabled: true });
export const disable = control("toggle_feature", { enabled: false });
export const reload = control("reload_module", {});
