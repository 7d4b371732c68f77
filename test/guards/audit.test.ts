import { createHmac, randomBytes } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createFingerprint } from "../../src/guards/audit/fingerprint.js";
import { newestFirst, oldestFirst } from "../../src/guards/audit/reader.js";
import { skipUnless } from "../support/programs.js";
import { echoProject, expectFailure, newFolder } from "../support/project.js";
import { check } from "../support/random.js";

test("a line has the call's facts and a keyed hash, in a private file", async () => {
  const project = echoProject({});
  const long = "x".repeat(50_000);
  for (const stdin of ['{"b":"one","a":1}', '{"a":1,"b":"one"}', `{"a":"${long}"}`])
    await project.run("echo --input -", { stdin });
  const hash = (text) =>
    createHmac("sha256", fs.readFileSync(path.join(project.home, ".apcore-cli/audit.key")))
      .update(text)
      .digest("hex");
  expect(project.audit().map((line) => line.input_hash)).toEqual(
    ['{"a":1,"b":"one"}', '{"a":1,"b":"one"}', `{"a":"${long}"}`].map(hash),
  );
  expect(project.audit()[0]).toEqual({
    timestamp: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z$/),
    user: os.userInfo().username,
    module_id: "echo",
    input_hash: expect.any(String),
    status: "success",
    exit_code: 0,
    duration_ms: expect.any(Number),
    trace_id: expect.any(String),
    project: project.dir,
    caller_id: null,
    error_code: null,
    approval: null,
    acl_rule: null,
  });
  expect(
    [project.auditFile, path.dirname(project.auditFile)].map((file) => fs.statSync(file).mode & 0o777),
  ).toEqual([0o600, 0o700]);
});

test("200 concurrent calls leave 200 whole lines", async () => {
  const project = echoProject({});
  await project.exec("echo --dry-run");
  // Each waits for its input, so that all are running before any writes.
  const calls = Array.from({ length: 200 }, () => project.start("echo --input -", { stdin: null }));
  for (const [index, { child }] of calls.entries()) child.stdin.end(`{"n":${index}}`);
  await Promise.all(calls.map(({ ended }) => ended));
  expect(project.read(project.auditFile).split("\n")).toHaveLength(201);
  expect(new Set(project.audit().map((line) => line.input_hash)).size).toBe(200);
});

test("audit filters, reads other tools' lines, and passes over a torn one", async () => {
  const project = echoProject({});
  const foreign = {
    timestamp: "2020-01-01T00:00:00.000Z",
    user: "a",
    module_id: "old.one",
    input_hash: "",
    status: "error",
    exit_code: 1,
    duration_ms: 1,
  };
  project.write(project.auditFile, `${JSON.stringify(foreign)}\n{"timestamp":"20`);
  await project.run("echo");
  const found = async (options) => (await project.run(`audit ${options}`)).json.map((line) => line.module_id);
  expect(await found("")).toEqual(["old.one", "echo"]);
  expect(await found("--status error")).toEqual(["old.one"]);
  expect(await found("--module old.*")).toEqual(["old.one"]);
  expect(await found("--since 1h")).toEqual(["echo"]);
  expect(await found("--since 2019-12-31 --limit 1")).toEqual(["echo"]);
});

test.for([
  ["apcore.yaml/log", "not a folder"],
  ["/dev/full", "no space left"],
])("a log at %s is a warning, or refuses the call when it is required", async ([file, cause], context) => {
  skipUnless(context, !path.isAbsolute(file) || fs.existsSync(file), `there is no ${file}`);
  expect(await echoProject({}, { "apcore.yaml": { audit: { path: file } } }).run("echo")).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(cause),
  });
  expectFailure(
    await echoProject({}, { "apcore.yaml": { audit: { path: file, required: true } } }).run("echo"),
    47,
    new RegExp(`${cause}.*nothing was run`),
  );
});

test("among any garbage, both directions read exactly the sound lines", () => {
  const file = path.join(newFolder("audit"), "log");
  const sound = fc
    .nat(70_000)
    .map((length) => ({ timestamp: "2026-01-01T00:00:00Z", module_id: "é".repeat(length) }));
  const garbage = fc.oneof(fc.uint8Array().map(Buffer.from), fc.json().map(Buffer.from));
  check(
    fc.property(fc.array(fc.oneof(sound, garbage), { maxLength: 6 }), (items) => {
      fs.writeFileSync(
        file,
        Buffer.concat(
          items.flatMap((item) => [
            Buffer.isBuffer(item) ? item : Buffer.from(JSON.stringify(item)),
            Buffer.from("\n"),
          ]),
        ),
      );
      const expected = items.filter((item) => !Buffer.isBuffer(item));
      expect([...oldestFirst(file)].map(({ line }) => line)).toEqual(expected);
      expect([...newestFirst(file)].map(({ line }) => line)).toEqual(expected.toReversed());
    }),
    100,
  );
});

test("every way of hashing gives Node's own HMAC", async () => {
  const key = randomBytes(32);
  const longUsed = createFingerprint(key);
  longUsed("x".repeat(20_000));
  await check(
    fc.property(
      fc.string({ unit: "binary", maxLength: 3 }),
      fc.constantFrom(1, 341, 1024, 1025),
      (piece, count) => {
        const text = piece.repeat(count);
        const expected = createHmac("sha256", key).update(text).digest("hex");
        expect([createFingerprint(key)(text), longUsed(text)]).toEqual([expected, expected]);
      },
    ),
  );
});
