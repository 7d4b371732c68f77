import { describe, expect, test } from "vitest";
import { needsBubblewrap } from "../support/programs.js";
import { BIN, createProject, echoProject, expectFailure, moduleFile } from "../support/project.js";

const CHANGE = "--reason test --yes";
const modulesNamed = (ids) =>
  Object.fromEntries(ids.map((id) => [`extensions/${id}.mjs`, moduleFile("execute() {}")]));

describe("figures from the audit log", () => {
  const project = createProject(modulesNamed(["busy", "idle", "slow"]));
  const line = (id, hoursAgo, ms, more) =>
    JSON.stringify({
      timestamp: new Date(Date.now() - hoursAgo * 3_600_000),
      module_id: id,
      status: "success",
      exit_code: 0,
      duration_ms: ms,
      project: project.dir,
      ...more,
    });
  const lines = [
    line("busy", 30, 10),
    line("busy", 3, 10),
    line("busy", 3, 20, { status: "error", exit_code: 1, error_code: "BROKE" }),
    line("busy", 1, 30, { caller_id: "slow" }),
    line("slow", 1, 900),
    line("idle", 1, 1, { project: "/another" }),
  ];
  project.write(project.auditFile, `${lines.join("\n")}\n`);

  test("health", async () => {
    expect((await project.run("health")).json).toMatchObject({
      summary: { total_modules: 3, healthy: 1, error: 1, unknown: 1 },
    });
    expect((await project.run("health busy")).json).toMatchObject({
      total_calls: 4,
      error_rate: 0.25,
      p99_latency_ms: 30,
      recent_errors: [{ code: "BROKE", count: 1 }],
    });
    expectFailure(await project.run("health nothing"), 44);
  });

  test("usage", async () => {
    expect((await project.run("usage --period 2h")).json).toMatchObject({ total_calls: 2, total_errors: 0 });
    const { json } = await project.run("usage busy");
    expect(json).toMatchObject({
      call_count: 3,
      avg_latency_ms: 20,
      trend: "rising",
      callers: [{ caller_id: "@external", call_count: 2 }, { caller_id: "slow" }],
    });
    expect(json.hourly_distribution).toHaveLength(24);
    expect((await project.run("usage busy", { columns: 60 })).stdout).toMatch(/:00 2 █+░+\n/);
  });

  test.each([
    ["calls", "busy"],
    ["errors", "busy"],
    ["latency", "slow"],
  ])("list --sort %s", async (order, first) => {
    expect((await project.run(`list --sort ${order}`)).json[0].id).toBe(first);
  });
});

test("the nine system modules are callable, and listed only on request", async () => {
  const project = echoProject({});
  expect((await project.run("system.manifest.module --module-id echo")).json.source_path).toBe(
    "extensions/echo.mjs",
  );
  expect((await project.run("system manifest full --no-include-schemas")).json).toMatchObject({
    module_count: 1,
  });
  project.write("apcore.yaml", "sys_modules:\n  enabled: true");
  expect((await project.run("list --tag system")).json).toHaveLength(9);
  project.write("apcore.yaml", "sys_modules:\n  enabled: false");
  expectFailure(await project.run("health"), 44);
});

test("disable needs a reason and approval, persists, and is audited with before and after", async () => {
  const project = echoProject({});
  expectFailure(await project.run("disable echo --yes"), 2, "--reason");
  expectFailure(await project.run("disable echo --reason test"), 46);
  expectFailure(await project.run(`disable nothing ${CHANGE}`), 44);
  await project.run(`disable echo ${CHANGE}`);
  expect(project.audit().at(-1).change).toMatchObject({
    target: "echo",
    before: true,
    after: false,
    reason: "test",
  });
  expectFailure(await project.run("echo"), 44, "disabled");
  expect([
    (await project.run("list")).json,
    (await project.run("list --status disabled")).json,
  ]).toMatchObject([[], [{ id: "echo" }]]);
  await project.run(`enable echo ${CHANGE}`);
  expect((await project.run("echo")).code).toBe(0);
});

test("reload reports the version before and after", async () => {
  const project = echoProject({});
  await project.run("list");
  project.write("extensions/echo_meta.yaml", "version: 2.0.0");
  expect((await project.run(`reload echo ${CHANGE}`)).json).toMatchObject({
    previous_version: "1.0.0",
    new_version: "2.0.0",
  });
});

test.each([
  "acl.root",
  "audit.path",
  "identity.roles",
  "sandbox.enabled",
  "cli.auto_approve",
  "cli.strategy",
  "cli.approval_handler",
  "sys_modules.enabled",
])("%s can be set neither by a command nor in the overrides", async (key) => {
  expectFailure(await echoProject({}).run(`config set ${key} true ${CHANGE}`), 47, "only the config file");
  expectFailure(
    await echoProject({}, { ".apcore/overrides.yaml": { settings: { [key]: true } } }).run("echo"),
    47,
    key,
  );
});

test("20 concurrent disables all persist", async () => {
  const ids = Array.from({ length: 20 }, (_, index) => `m${index}`);
  const project = createProject(modulesNamed(ids));
  const outcomes = await Promise.all(ids.map((id) => project.exec(`disable ${id} ${CHANGE}`)));
  expect(outcomes.map(({ json }) => json.success)).toEqual(Array(20).fill(true));
  expect((await project.run("list --status disabled")).json).toHaveLength(20);
});

test.runIf(process.platform === "linux")(
  "a kill in the middle of a write leaves the overrides and secrets readable",
  async () => {
    const project = createProject({
      ...modulesNamed(["a", "b"]),
      "die.cjs": `const fs = require("node:fs"); const { writeFileSync } = fs;
      fs.writeFileSync = (file, data, options) => {
        if (!String(file).includes("overrides")) return writeFileSync(file, data, options);
        writeFileSync(file, data.slice(0, data.length / 2), options);
        process.kill(process.pid, "SIGKILL");
      };`,
    });
    project.env.DBUS_SESSION_BUS_ADDRESS = `unix:path=${project.path("no-bus")}`;
    await project.exec("config set auth.api_key --yes", { stdin: "key" });
    await project.run(`disable a ${CHANGE}`);
    const before = project.read(".apcore/overrides.yaml");
    expect(
      (
        await project.exec("config set auth.api_key --yes", {
          stdin: "other",
          env: { NODE_OPTIONS: "--require ./die.cjs" },
        })
      ).code,
    ).toBe("SIGKILL");
    expect(project.read(".apcore/overrides.yaml")).toBe(before);
    await project.exec(`disable b ${CHANGE}`);
    expect((await project.run("list --status disabled")).json).toHaveLength(2);
  },
);

test("a full disk gives a clear message, and changes nothing", async (context) => {
  needsBubblewrap(context);
  const project = createProject(modulesNamed(["a", "b"]));
  const tool = `"${process.execPath}" "${BIN}"`;
  const script = `${tool} disable a ${CHANGE} >&2; cat /dev/zero > .apcore/fill; ${tool} disable b ${CHANGE}; code=$?; cat .apcore/overrides.yaml; exit $code`;
  const smallDisk = ["bwrap", "--dev-bind", "/", "/", "--size", "65536", "--tmpfs", project.path(".apcore")];
  const outcome = await project.spawn([...smallDisk, "sh", "-c", script]).ended;
  expectFailure(outcome, 47, "no space left on the disk");
  expect(outcome.stdout.match(/^ {2}\w:$/gm)).toEqual(["  a:"]);
});
