import { beforeEach, describe, expect, test } from "vitest";
import { needs } from "../support/programs.js";
import { expectFailure, parseLines } from "../support/project.js";
import { freePort, startRedis } from "../support/servers.js";
import { BOTH_KINDS, createWorkProject, range } from "./project.js";

beforeEach((context) => needs(context, "redis-server"));

async function setUp(settings) {
  const [project, redis] = [createWorkProject(settings), await startRedis()];
  const queue = `--queue ${redis.url}`;
  const startWorker = async () => {
    const worker = project.start(`worker ${queue} --concurrency 2`);
    await worker.until("Worker ready");
    return worker;
  };
  const tasks = (line) => project.run(`tasks ${line} ${queue}`);
  return { project, redis, startWorker, tasks, batch: `batch work --input in.jsonl ${queue}` };
}

test("workers share a batch, and its results come in order", async () => {
  const { project, startWorker, batch } = await setUp({ count: 600 });
  const workers = await Promise.all([startWorker(), startWorker()]);
  const { code, lines } = await project.exec(batch);
  expect([code, project.audit().length]).toEqual([0, 600]);
  project.expectWhole(lines);
  expect((await workers[0].stop()).code).toBe(143);
});

test("a detached batch is followed with tasks, and a bad record fails alone", async () => {
  const { project, startWorker, batch, tasks } = await setUp();
  project.write("in.jsonl", '{"n":0}\n{oops\n{"n":"x"}\n');
  const detached = await project.run(`${batch} --detach`);
  const id = detached.json.batch_id;
  expect(detached.stderr).toMatch("No worker");
  expect((await tasks("list")).json).toMatchObject([{ batch_id: id, status: "running", total: 3 }]);
  await startWorker();
  expect((await tasks(`results ${id}`)).lines).toMatchObject([
    { result: { n: 0 } },
    { error: { line: 2 } },
    { error: { exit_code: 45 } },
  ]);
  expect((await tasks(`status ${id}`)).json).toMatchObject({ status: "completed", succeeded: 1, failed: 2 });
  expectFailure(await tasks("status nope"), 2, "no batch");
});

test("cancel withdraws the records that have not begun", async () => {
  const { project, startWorker, batch, tasks } = await setUp({ stopAt: 5 });
  const id = (await project.run(`${batch} --detach`)).json.batch_id;
  await startWorker();
  await project.untilStuck();
  await tasks(`cancel ${id}`);
  project.release();
  const { lines } = await tasks(`results ${id}`);
  expect(lines.map(({ index }) => index)).toEqual(range(40));
  expect(lines.filter(({ result }) => result)).toHaveLength(project.runs().length);
  expect(lines.at(-1).error.code).toBe("BATCH_CANCELLED");
});

test("a Redis that cannot be reached is named, without its password", async () => {
  const address = `127.0.0.1:${await freePort()}`;
  for (const line of ["batch work --input in.jsonl", "worker", "tasks list"]) {
    const outcome = await createWorkProject().run(`${line} --queue redis://:s3cret@${address}`);
    expectFailure(outcome, 1, `Cannot reach Redis at redis://${address}: the connection was refused`);
    expect(outcome.stderr).not.toMatch("s3cret");
  }
});

test("with no worker, a batch says so and gives up", async () => {
  const { project, batch } = await setUp();
  expectFailure(await project.run(batch), 1, /No worker.*stay queued.*tasks results/);
});

describe.each(BOTH_KINDS)("with %s, each record gets one result after a kill of", (_, annotations) => {
  test("a worker", async () => {
    const { project, startWorker, batch } = await setUp({ stopAt: 17, annotations });
    const worker = await startWorker();
    const submitter = project.start(batch);
    await project.untilStuck();
    await worker.stop("SIGKILL");
    project.release();
    await startWorker();
    const { lines } = await submitter.ended;
    project.expectWhole(lines);
    expect(lines[17].status).toBe(annotations.idempotent ? "success" : "unknown");
  });

  test("the submitter", async () => {
    const { project, startWorker, batch } = await setUp({ stopAt: 17, annotations });
    await startWorker();
    const submitter = project.start(`${batch} --output out.jsonl`);
    await project.untilStuck();
    await submitter.stop("SIGKILL");
    project.release();
    expect((await project.exec(`${batch} --output out.jsonl --resume`)).code).toBe(0);
    project.expectWhole(parseLines(project.read("out.jsonl")));
  });

  test("Redis", async () => {
    const { project, redis, startWorker, batch } = await setUp({ stopAt: 17, annotations });
    await startWorker();
    const submitter = project.start(batch);
    await project.untilStuck();
    const restarting = redis.crashAndRestart();
    project.release();
    await restarting;
    project.expectWhole((await submitter.ended).lines);
  });
});
