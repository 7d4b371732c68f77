import { startWorker } from "../../batch/queue/work.js";
import type { BuiltIn } from "../built-ins.js";
import { goLive, untilStopped } from "../long-run.js";
import { openQueue } from "../queue.js";
import { DEFAULT_CONCURRENCY } from "../specs/batches.js";

export const worker: BuiltIn = async (_words, session) => {
  const { options, io, warn } = session;
  const live = await goLive(session);
  const connection = await openQueue(session);
  const concurrency = options.number("concurrency") ?? DEFAULT_CONCURRENCY;
  const stop = await startWorker(connection, live, {
    concurrency,
    timeoutMs: options.milliseconds("timeout"),
    warn,
  });
  io.stderr.write(`Worker ready at ${connection.address}, for ${concurrency} at a time\n`);
  const reason = await untilStopped(session);
  await stop().finally(connection.close);
  throw reason;
};
