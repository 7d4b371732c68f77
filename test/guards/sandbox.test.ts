import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { findProgram, needs, needsBubblewrap, processesWith } from "../support/programs.js";
import { createProject, expectFailure, moduleFile, newFolder, programFiles } from "../support/project.js";
import { startServer } from "../support/servers.js";

const sandboxed = (members, sandbox = {}, files = {}) =>
  createProject({
    "apcore.yaml": { sandbox: { enabled: true, ...sandbox } },
    "extensions/m.mjs": moduleFile(members),
    ...files,
  });

function withoutBubblewrap() {
  const folder = newFolder("path");
  for (const name of ["cat", "sleep"]) fs.symlinkSync(findProgram(name), path.join(folder, name));
  return { PATH: folder };
}

describe.each([
  ["as this machine has it", () => ({})],
  ["without bubblewrap", withoutBubblewrap],
])("%s", (_, envOf) => {
  test("the environment is clean, and the home temporary", async () => {
    const project = sandboxed(
      'execute() { fs.writeFileSync("note", ""); return { ...process.env, cwd: process.cwd() }; }',
      { env: ["LISTED"] },
    );
    const env = {
      SECRET: "1",
      LISTED: "1",
      TZ: "UTC",
      APCORE_X: "1",
      APCORE_AUTH_API_KEY: "1",
      APCORE_SERVE_TOKEN: "1",
      ...envOf(),
    };
    const { json } = await project.run("m", { env });
    expect(
      Object.keys(json)
        .filter((name) => !name.startsWith("__CF"))
        .sort(),
    ).toEqual(["APCORE_X", "HOME", "LISTED", "PATH", "TMPDIR", "TZ", "cwd"]);
    expect([json.HOME, fs.existsSync(json.cwd)]).toEqual([json.cwd, false]);
  });

  test("files are read and written only where that is granted", async () => {
    const project = sandboxed(
      'execute: ({ action, file }) => ({ done: action === "read" ? fs.readFileSync(file, "utf8") : fs.writeFileSync(file, "x") })',
      { read: ["data"], write: ["out"] },
      { "data/a": "a", "out/a": "a", ".env": "a", "notes.txt": "a" },
    );
    const tries = async (action, file) =>
      (
        await project.run("m --input -", {
          env: envOf(),
          stdin: JSON.stringify({ action, file: project.path(file) }),
        })
      ).code === 0;
    const cases = [
      ["read", "data/a", true],
      ["write", "out/b", true],
      ["write", "data/a", false],
      ["write", "extensions/m.mjs", false],
      ["read", ".env", false],
      ["read", "notes.txt", false],
      ["read", project.auditFile, false],
    ];
    for (const [action, file, works] of cases)
      expect(await tries(action, file), `${action} ${file}`).toBe(works);
  });

  test("a timeout stops a busy loop", async () => {
    expectFailure(
      await sandboxed("execute() { for (;;); }").run("m --timeout 0.5", { env: envOf() }),
      1,
      "timed out",
    );
  });

  test("streams, logs, errors and nested calls cross the boundary", async () => {
    const project = sandboxed(
      `execute() {}, async *stream(_, { executor, logger }) { logger.warn("note", { n: 1 }); console.log("printed"); yield* executor.stream("count"); yield await executor.call("p", { a: 1 });
        throw Object.assign(new Error("Out"), { code: "OUT", details: { n: 2 }, aiGuidance: "Stop" }); }`,
      {},
      {
        "extensions/count.mjs": moduleFile("execute() {}, async *stream() { yield 1; yield 2; }"),
        ...programFiles("p", "cat"),
      },
    );
    const outcome = await project.run("m --stream", { env: envOf() });
    expect(outcome).toMatchObject({
      lines: [1, 2, { a: 1 }],
      error: { code: "OUT", details: { n: 2 }, ai_guidance: "Stop" },
    });
    expect(outcome.stderr).toMatch('Warning [m]: note {"n":1}');
    expect(outcome.stderr).toMatch("printed");
  });
});

test.each(["list", "--help", "m --help", "describe m", "m --dry-run", "doctor", "export", "man m", "m"])(
  "no module code runs outside it for %s",
  async (line) => {
    const project = sandboxed("execute() {}");
    project.write(
      "extensions/m.mjs",
      `${project.read("extensions/m.mjs")} try { fs.writeFileSync(${JSON.stringify(project.path("escaped"))}, ""); } catch {}`,
    );
    expect([(await project.run(line)).code, project.has("escaped")]).toEqual([0, false]);
  },
);

test("a module cannot get a file outside it by importing it", async () => {
  const outside = createProject({ "key.json": { key: 1 } }).path("key.json");
  expectFailure(
    await sandboxed(`execute: () => import(${JSON.stringify(outside)})`).run("m"),
    44,
    "outside the sandbox",
  );
});

test.for([
  ["its heap", "for (const all = []; ; ) all.push(Array(1e6).fill(1));"],
  ["buffers", "for (const all = []; all.length < 40; ) all.push(Buffer.alloc(2 ** 24, 1));"],
])("a module that fills %s is stopped", async ([kind, loop], context) => {
  if (kind === "buffers") needs(context, "prlimit");
  expectFailure(await sandboxed(`execute() { ${loop} }`, { memory_mb: 64 }).run("m"), 1, /memory|allocation/);
});

describe("nothing is left behind", () => {
  const tree = (mark) => `(${mark} &) ; ${mark} & echo started >&2; wait`;
  const kinds = {
    program: (mark) => programFiles("p", tree(mark)),
    module: (mark) => ({
      "extensions/p.mjs": moduleFile(
        `execute: async () => (await import("node:child_process")).execSync(${JSON.stringify(`setsid ${mark} & ${tree(mark)}`)}, { stdio: "inherit" })`,
      ),
    }),
  };

  test.for([
    ["program", "timeout"],
    ["program", "Ctrl-C"],
    ["module", "timeout"],
    ["module", "Ctrl-C"],
  ])("of a %s after a %s", async ([kind, ending], context) => {
    if (kind === "module") needsBubblewrap(context);
    const [mark, TMPDIR] = [`sleep 9${process.pid}2`, newFolder("tmp")];
    const running = sandboxed("execute() {}", {}, kinds[kind](mark)).start(
      `p --timeout ${ending === "timeout" ? 2 : 60}`,
      { env: { TMPDIR } },
    );
    await running.until(/started/);
    expect(processesWith(mark)).not.toEqual([]);
    expect((await (ending === "timeout" ? running.ended : running.stop("SIGINT"))).code).toBe(
      ending === "timeout" ? 1 : 130,
    );
    await expect.poll(() => processesWith(mark)).toEqual([]);
    expect(fs.readdirSync(TMPDIR)).toEqual([]);
  });
});

test("with network: deny a module cannot reach a loopback server", async (context) => {
  needsBubblewrap(context);
  const { url, requests } = await startServer();
  const members = `execute: async () => (await fetch("${url}")).json()`;
  expectFailure(await sandboxed(members, { network: "deny" }).run("m"), 1, "fetch failed");
  expect(requests).toEqual([]);
  expect((await sandboxed(members).run("m")).json).toEqual({ ok: true });
});

test("bubblewrap confines a program", async (context) => {
  needsBubblewrap(context);
  const project = sandboxed("execute() {}", {}, { "secret.json": "{}" });
  for (const [name, content] of Object.entries(programFiles("p", `cat ${project.path("secret.json")}`)))
    project.write(name, content);
  expectFailure(await project.run("p"), 1, "No such file");
  expect(await project.run("p", { env: withoutBubblewrap() })).toMatchObject({
    code: 0,
    stderr: expect.stringMatching("bubblewrap is not available"),
  });
});

test("without bubblewrap, network: deny is refused", async () => {
  expectFailure(
    await sandboxed("execute() {}", { network: "deny" }).run("m", { env: withoutBubblewrap() }),
    47,
    "bubblewrap",
  );
});
