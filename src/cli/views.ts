// Results as a person wants to see them, where a table of the raw data would not do.
import type { DryRunReport } from "../core/dry-run.js";
import { escapeControls } from "../core/text.js";
import type { Fields } from "../core/values.js";
import { renderTable } from "../output/table.js";
import type { Session } from "./session.js";

/** Lines of text and tables, one after another. Empty ones are left out. */
export function show(parts: (string | Fields | Fields[] | undefined)[], { io, screen }: Session): void {
  for (const part of parts) {
    if (typeof part === "string") io.stdout.write(`${escapeControls(part)}\n`);
    else if (part && Object.keys(part).length > 0)
      for (const piece of renderTable(part, screen)) io.stdout.write(piece);
  }
}

export function showDryRun(report: DryRunReport, session: Session): void {
  const checks = report.checks.map(({ check, passed, error, warnings }) => ({
    Check: check,
    Result: passed ? "passed" : "failed",
    Notes: error?.message ?? warnings?.join("\n") ?? "",
  }));
  const verdict = report.valid
    ? `would run${report.requires_approval ? ", once approved" : ""}`
    : "would not run";
  show(
    [`${report.module_id} ${verdict}.`, checks, report.predicted_changes.map((change) => ({ ...change }))],
    session,
  );
}

export interface Hour {
  hour: string;
  call_count: number;
  error_count: number;
}

const MAX_BARS = 49;

/** A bar for each hour, or for each day or more when there are too many. */
export function drawHours(hours: Hour[], columns: number): string {
  const span = hours.length <= MAX_BARS ? 1 : 24 * Math.ceil(hours.length / 24 / MAX_BARS);
  const bars = Array.from({ length: Math.ceil(hours.length / span) }, (_, index) => {
    const slice = hours.slice(index * span, (index + 1) * span);
    const sum = (count: (hour: Hour) => number) => slice.reduce((total, hour) => total + count(hour), 0);
    return {
      label: slice[0]?.hour.slice(5, 16).replace("T", " "),
      calls: sum((hour) => hour.call_count),
      errors: sum((hour) => hour.error_count),
    };
  });
  const most = Math.max(1, ...bars.map(({ calls }) => calls));
  const width = Math.max(5, Math.min(columns, 100) - 16 - String(most).length);
  const lines = bars.map(({ label, calls, errors }) => {
    const [length, failed] = [calls, errors].map((count) => Math.ceil((count / most) * width)) as [
      number,
      number,
    ];
    return `${label} ${String(calls).padStart(String(most).length)} ${"█".repeat(length - failed)}${"░".repeat(failed)}`.trimEnd();
  });
  return [`Calls by ${span === 1 ? "hour" : `${span} hours`}, UTC (░ failed)`, ...lines].join("\n");
}
