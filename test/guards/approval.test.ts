import { describe, expect, test } from "vitest";
import { createProject, expectFailure, moduleFile, objectOf } from "../support/project.js";
import { sendJson, startServer } from "../support/servers.js";
import { openTerminal } from "../support/terminal.js";

const create = (config = {}) =>
  createProject({
    "apcore.yaml": config,
    "extensions/wipe.mjs": moduleFile(
      'preview: ({ disk }) => ({ changes: [{ action: "erase", target: disk, summary: "all of it" }] }), execute: async () => ({ wiped: true })',
      {
        annotations: { requiresApproval: true, approval_message: "No way back." },
        inputSchema: objectOf({ disk: { type: "string" }, pin: { type: "string", "x-sensitive": true } }),
      },
    ),
  });

describe("at a terminal", () => {
  test.each([
    ["yes", "", "y\r", 0, "prompt"],
    ["no", "", "n\r", 46, "denied"],
    ["Enter", "", "\r", 46, "denied"],

    ["silence", "--approval-timeout 0.5", "", 46, "timeout"],
    ["Ctrl-C", "", "\x03", 130, "denied"],
  ])(
    "%s ends the call as it should, and leaves the terminal sane",
    async (_, options, keys, code, approval) => {
      const project = create();
      const call = `echo '{"disk":"sda","pin":"hunter2"}' | apcore-cli wipe --input - ${options} > out`;
      const terminal = openTerminal(
        project,
        `stty -g > before; ${call}; code=$?; stty -g > after; exit $code`,
        { columns: 60 },
      );
      await terminal.until(/No way back.*"sda".*REDACTED.*erase sda: all of it.*y\/N/s);
      terminal.type(keys);
      expect(await terminal.ended).toBe(code);
      expect(project.read("out")).toMatch(code === 0 ? "wiped" : /^$/);
      expect(project.read("after")).toBe(project.read("before"));
      expect(terminal.raw().lastIndexOf("\x1b[?25l")).toBeLessThanOrEqual(
        terminal.raw().lastIndexOf("\x1b[?25h"),
      );
      expect(terminal.text()).not.toMatch(/hunter2|\n\nError/);
      expect(project.audit()).toMatchObject([{ exit_code: code, approval }]);
    },
  );

  test("time at the prompt does not count against the call", async () => {
    const project = create();
    project.write("extensions/via.mjs", moduleFile('execute: (_, context) => context.executor.call("wipe")'));
    const terminal = openTerminal(project, "apcore-cli via --timeout 2");
    await terminal.until(/y\/N/);
    setTimeout(() => terminal.type("y\r"), 2200);
    expect(await terminal.ended).toBe(0);
  });

  test("with CI set, no one is asked", async () => {
    expect(await openTerminal(create(), "apcore-cli wipe", { env: { CI: "true" } }).ended).toBe(46);
  });
});

test("only a 1 in APCORE_CLI_AUTO_APPROVE approves", async () => {
  expect((await create().run("wipe", { env: { APCORE_CLI_AUTO_APPROVE: "1" } })).code).toBe(0);
  expect(await create().run("wipe", { env: { APCORE_CLI_AUTO_APPROVE: "true" } })).toMatchObject({
    code: 46,
    stderr: expect.stringMatching("no effect"),
  });
});

describe("a webhook", () => {
  async function withWebhook(answer) {
    const { url, requests } = await startServer(answer);
    return {
      requests,
      project: create({
        cli: { approval_handler: "webhook", approval_webhook_url: url, approval_timeout: 1 },
      }),
    };
  }

  test.each([
    ['{"status":"approved"}', 200, 0],
    ['{"status":"rejected"}', 200, 46],
    ['{"status":"approved"}', 500, 46],
    ["approved", 200, 46],
    ["{}", 200, 46],
  ])("that answers %s with status %i gives exit %i, despite --yes", async (body, status, code) => {
    const { project, requests } = await withWebhook((_, response) => sendJson(response, body, status));
    expect((await project.run("wipe --pin hunter2 --yes")).code).toBe(code);
    expect(requests.map((request) => JSON.parse(request.body))).toMatchObject([
      { module_id: "wipe", arguments: { pin: "***REDACTED***" } },
    ]);
  });

  test("that stalls times out", async () => {
    expectFailure(await (await withWebhook(() => {})).project.run("wipe"), 46, "timed out");
  });

  test("that is pending gives a token for that input, once", async () => {
    const { project } = await withWebhook(({ body }, response) =>
      sendJson(
        response,
        JSON.parse(body).approval_id ? { status: "approved" } : { status: "pending", approval_id: "t1" },
      ),
    );
    expectFailure(await project.run("wipe --pin one"), 46, "--approval-token t1");
    expectFailure(await project.run("wipe --pin two --approval-token t1"), 46, "not issued");
    expect((await project.run("wipe --pin one --approval-token t1")).json).toEqual({ wiped: true });
    expectFailure(await project.run("wipe --pin one --approval-token t1"), 46);
  });
});
