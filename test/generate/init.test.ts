import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createProject, expectFailure } from "../support/project.js";
import { check, textOf } from "../support/random.js";

const STYLES = [
  ["convention", "commands/ops.ts"],
  ["decorator", "extensions/ops_deploy.ts"],
  ["binding", "bindings/ops_deploy.binding.yaml"],
];

/** The words of the command that init says to run. */
const suggested = ({ stdout }) => stdout.trim().split("\n").at(-1).trim().split(" ").slice(1);

test("init in an empty folder gives a command that runs and takes an argument", async () => {
  const project = createProject();
  const words = suggested(await project.exec("init"));
  expect((await project.exec(words)).json).toEqual({ greeting: "Hello, world!" });
  expect((await project.exec([...words, "--name", "007"])).json).toEqual({ greeting: "Hello, 007!" });
  expect((await project.exec("doctor")).json.ok).toBe(true);
});

test("init writes nothing when one of its files exists, unless forced", async () => {
  const project = createProject({ "commands/hello.ts": "// mine" });
  expectFailure(await project.run("apcli init"), 2, /hello.ts exists.*--force/);
  expect([project.has("apcore.yaml"), project.read("commands/hello.ts")]).toEqual([false, "// mine"]);
  expect((await project.run("init --force")).code).toBe(0);
  expect(project.has("apcore.yaml")).toBe(true);
});

describe.each(STYLES)("the %s style", (style, file) => {
  test("runs at once, takes an argument, and is not overwritten", async () => {
    const project = createProject();
    const words = suggested(await project.run(`init module ops.deploy --style ${style}`));
    const written = project.read(file);
    expect(written).not.toBe("");
    expect((await project.run(words)).json).toEqual({ status: "ok" });
    expect((await project.run([...words, "--name", "x"])).json).toEqual({ status: "ok", name: "x" });

    expectFailure(await project.run(`init module ops.deploy --style ${style} -d Other`), 2, "--force");
    expect(project.read(file)).toBe(written);
    await project.run(`init module ops.deploy --style ${style} -d Other --force`);
    expect((await project.run("list")).json).toMatchObject([{ id: "ops.deploy", description: "Other" }]);
  });

  test("in another folder, the printed command finds it", async () => {
    const project = createProject();
    const words = suggested(await project.run(`init module ops.deploy --style ${style} --dir lib/tools`));
    expect((await project.run(words)).json).toEqual({ status: "ok" });
  });

  test("any description stays text", async () => {
    const pieces = ["*/", "*\\/", "/*", '"', "'", "`", "$", "{a}", "\\", " @readonly", ": ", "#", "é", "x"];
    const description = textOf(pieces, 6).map((text) => `Does ${text}.`);
    await check(
      fc.asyncProperty(description, async (text) => {
        const project = createProject();
        await project.run(["init", "module", "a.b", "--style", style, "-d", text]);
        expect((await project.run("describe a.b")).json).toMatchObject({
          description: text,
          annotations: { readonly: false },
        });
      }),
      8,
    );
  });
});

test("a second function is added to its group's file", async () => {
  const project = createProject({ "commands/ops.ts": "export function first() { return { n: 1 }; }" });
  await project.run("init module ops.roll_back");
  expect((await project.run("ops.first")).json).toEqual({ n: 1 });
  expect((await project.run("ops.roll_back")).json).toEqual({ status: "ok" });
});

test.each(["deploy", "a.b.c", "ops.ops", "ops.delete", "ops.then", "ops.default", "ops.a_1", "list"])(
  "the ID %s gets a function that runs",
  async (id) => {
    const project = createProject();
    const words = suggested(await project.run(`init module ${id}`));
    expect((await project.run(words)).json).toEqual({ status: "ok" });
  },
);

test.each(["Ops.Deploy", "../x", "system.x", "a..b"])("the ID %s is refused", async (id) => {
  const project = createProject();
  expectFailure(await project.run(`init module ${id}`), 2, "ID");
  expect(project.has("commands")).toBe(false);
});
