import os from "node:os";
import path from "node:path";
import { expect, test } from "vitest";
import { createProject, expectFailure, ROOT } from "./support/project.js";

const project = createProject({ "old.txt": "abc" });
const exec = (line, options = {}) =>
  project.exec(line, {
    ...options,
    env: { APCORE_CONFIG_FILE: path.join(ROOT, "apcore.yaml"), COLOUR: "red" },
  });

test.each([
  ["math.add --a 5 --b 10", { sum: 15 }],
  ["math.add --a 1", { sum: 1 }],
  ["math.multiply --a 6 --b 7", { product: 42 }],
  ["math.square --n 9", { square: 81 }],
  ["math.countdown --from 2", { numbers: [2, 1] }],
  ["text.upper --text straße", { result: "STRASSE" }],
  ["text.reverse --text ab👩‍🔬", { result: "👩‍🔬ba" }],
  ["text.wordcount --text one", { characters: 3, words: 1, lines: 1 }],
  ["sysutil.info", { os: os.type(), node_version: process.version }],
  ["sysutil.env --name COLOUR", { value: "red" }],
  ["sysutil.env --name COLOUR --sandbox", { value: null }],
  ["sysutil.disk", { path: ".", total: expect.any(Number) }],
  ["shell.greet --name Ada", { greeting: "Hello", to: { name: "Ada" } }],
  ["image.height --width 1920", { width: 1920, height: 1080 }],
])("%s", async (line, expected) => {
  expect((await exec(line)).json).toMatchObject(expected);
});

test("math.add takes JSON on stdin", async () => {
  expect((await exec("math.add --input -", { stdin: '{"a":1,"b":2}\n' })).json).toEqual({ sum: 3 });
});

test("math.countdown streams", async () => {
  expect((await exec("math.countdown --delay-ms 0 --from 2 --stream")).lines).toEqual([
    { number: 2 },
    { number: 1 },
  ]);
});

test("files.remove removes only once it is approved", async () => {
  expectFailure(await exec("files.remove --path old.txt"), 46, "--yes");
  expect(project.has("old.txt")).toBe(true);
  expect((await exec("files.remove --path old.txt --yes")).json).toEqual({ removed: "old.txt" });
  expect(project.has("old.txt")).toBe(false);
});

const script = (file, ...words) => project.script(path.join(ROOT, "examples", file), words);

test("the branded CLI has its own name, modules and command", async () => {
  const { stdout: help } = await script("branded/acme.mjs", "--help");
  expect(help).toMatch(/^Usage: acme .*text .*motto/s);
  expect(help).not.toMatch(/math|doctor/);
  expect((await script("branded/acme.mjs", "motto", "--loud")).stdout).toBe("WORDS MATTER\n");
  expect((await script("branded/acme.mjs", "text", "upper", "--text", "a")).json).toEqual({ result: "A" });
});

test("the remote demo imports its service and calls it", async () => {
  const { code, stdout } = await script("remote/demo.mjs");
  expect([code, stdout]).toEqual([0, expect.stringContaining('"text": "Milk"')]);
});
