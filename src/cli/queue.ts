import { type Connection, connect } from "../batch/queue/connection.js";
import type { Ledger } from "../batch/queue/ledger.js";
import { collect } from "../batch/queue/submit.js";
import type { Sink } from "../batch/sink.js";
import { untilCancelled } from "../core/cancel.js";
import { usageError } from "../core/errors.js";
import type { Progress } from "../runtime/progress.js";
import type { Session } from "./session.js";

export async function openQueue({ options, io, warn }: Session): Promise<Connection> {
  const url = options.text("queue") ?? io.env.APCORE_CLI_QUEUE;
  if (!url) throw usageError("--queue is needed, such as --queue redis://localhost:6379.");
  return connect(url, io.cwd, warn);
}

/** Ends on Ctrl-C, and when Redis stays away. */
export async function withQueue(
  session: Session,
  use: (connection: Connection) => Promise<void>,
): Promise<void> {
  const connection = await openQueue(session);
  await untilCancelled(untilCancelled(use(connection), connection.lost), session.io.trapSignals()).finally(
    connection.close,
  );
}

export async function collectResults(
  connection: Connection,
  ledger: Ledger,
  sink: Sink,
  progress: Progress,
  { warn }: Session,
): Promise<void> {
  const warnAboveBar = (message: string) => {
    progress.clear();
    warn(message);
  };
  await collect(connection, ledger, sink, warnAboveBar, ({ completed, total, failed }) =>
    progress.update(completed / (total || 1), () => `${completed} of ${total} records, ${failed} failed`),
  ).finally(() => progress.clear());
}
