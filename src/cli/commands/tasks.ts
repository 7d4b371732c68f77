import { Ledger } from "../../batch/queue/ledger.js";
import { cancel, noWorker } from "../../batch/queue/submit.js";
import { Progress } from "../../runtime/progress.js";
import { concludeBatch, sinkToStdout } from "../batch-output.js";
import type { BuiltIn } from "../built-ins.js";
import { printResult } from "../print.js";
import { collectResults, withQueue } from "../queue.js";

export const tasks: BuiltIn = ([action, id = ""], session) =>
  withQueue(session, async (connection) => {
    if (action === "list") return printResult(await Ledger.list(connection.redis), session);
    const ledger = new Ledger(connection.redis, id);
    if (action === "results") {
      const progress = new Progress(session.io.stderr);
      const sink = sinkToStdout(session, progress);
      await collectResults(connection, ledger, sink, progress, session);
      return concludeBatch(sink, session);
    }
    if (action === "cancel") await cancel(connection, ledger);
    const [status, workers] = [await ledger.status(), await connection.queue.getWorkersCount()];
    if (status.status === "running" && workers === 0) session.warn(noWorker(connection));
    return printResult({ ...status, workers }, session);
  });
