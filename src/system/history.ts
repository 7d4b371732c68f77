// Figures from a project's audit lines.
import { codeOf } from "../core/errors.js";
import { assertModuleId } from "../core/ids.js";
import { remember } from "../core/values.js";
import type { AuditLine } from "../guards/audit/line.js";
import { auditFileOf } from "../guards/audit/log.js";
import { newestFirst, type TimedLine } from "../guards/audit/reader.js";
import type { SystemContext } from "./context.js";

export const HOUR_MS = 3_600_000;

const UNIT_MS: Record<string, number> = { m: 60_000, h: HOUR_MS, d: 24 * HOUR_MS, w: 168 * HOUR_MS };

export const PERIOD_PATTERN = "^[1-9]\\d{0,3}[mhdw]$";

/** The length of a period such as `24h`. */
export function periodMs(period: string): number | undefined {
  return new RegExp(PERIOD_PATTERN).test(period)
    ? Number.parseInt(period, 10) * (UNIT_MS[period.slice(-1)] as number)
    : undefined;
}

const round = (value: number, digits: number): number => Number(value.toFixed(digits));

export class Tally {
  calls = 0;
  errors = 0;
  #totalMs = 0;
  /** Counts by duration to three digits, so that a percentile takes no memory for each call. */
  readonly #durations = new Map<number, number>();

  add({ status, duration_ms: duration }: AuditLine): void {
    const ms = Number(duration) || 0;
    const bucket = ms < 1000 ? Math.round(ms) : Number(ms.toPrecision(3));
    this.calls++;
    if (status !== "success") this.errors++;
    this.#totalMs += ms;
    this.#durations.set(bucket, (this.#durations.get(bucket) ?? 0) + 1);
  }

  get errorRate(): number {
    return round(this.errors / (this.calls || 1), 6);
  }

  get averageMs(): number {
    return round(this.#totalMs / (this.calls || 1), 2);
  }

  get p99Ms(): number {
    let remaining = Math.ceil(this.calls * 0.99);
    for (const [ms, count] of [...this.#durations].sort((a, b) => a[0] - b[0])) {
      remaining -= count;
      if (remaining <= 0) return ms;
    }
    return 0;
  }
}

export const tallyOf = <Key>(tallies: Map<Key, Tally>, key: Key): Tally =>
  remember(tallies, key, () => new Tally());

/** Newest first. A mistyped name is in the log too, but is no module's call. */
export function* projectHistory(
  { config, env }: Pick<SystemContext, "config" | "env">,
  sinceMs?: number,
): Generator<TimedLine> {
  for (const timed of newestFirst(auditFileOf(config, env), sinceMs)) {
    const { project, error_code: code } = timed.line;
    if (project === config.projectFolder && code !== "MODULE_NOT_FOUND" && code !== "INVALID_MODULE_ID")
      yield timed;
  }
}

/** A module that fails to load exists all the same, and is the one that an operator will ask about. */
export async function assertExists(id: string, { catalog }: SystemContext): Promise<void> {
  try {
    assertModuleId(id);
    if (!id.startsWith("system.")) await catalog.find(id);
  } catch (error) {
    if (codeOf(error) === "MODULE_NOT_FOUND" || codeOf(error) === "INVALID_MODULE_ID") throw error;
  }
}
