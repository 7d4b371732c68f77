import { Sink } from "../batch/sink.js";
import { createError } from "../core/errors.js";
import { countOf } from "../core/text.js";
import type { Progress } from "../runtime/progress.js";
import type { Session } from "./session.js";

export function sinkToStdout({ io }: Session, progress: Progress): Sink {
  return new Sink((text) => {
    if (io.stdout.isTerminal) progress.clear();
    io.stdout.write(text);
  });
}

/** A batch succeeds only if all of its records did. */
export function concludeBatch({ count, failed }: Sink, { io }: Session): void {
  if (failed > 0)
    throw createError("BATCH_FAILED", `${failed} of ${countOf(count, "record")} did not succeed.`, {
      details: { total: count, failed },
    });
  if (io.stderr.isTerminal) io.stderr.write(`${countOf(count, "record")} succeeded.\n`);
}
