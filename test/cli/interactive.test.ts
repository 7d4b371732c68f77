import { expect, test } from "vitest";
import { echoProject, expectFailure, objectOf } from "../support/project.js";
import { openTerminal } from "../support/terminal.js";

const properties = {
  given: { type: "string" },
  count: { type: "integer" },
  size: { enum: ["small", "large"] },
  sure: { type: "boolean" },
  pin: { type: "string", "x-sensitive": true },
};
const project = echoProject(objectOf(properties, { required: Object.keys(properties) }));

test.each([60, 200])("asks by type for what is missing, at %i columns", async (columns) => {
  const terminal = openTerminal(project, "apcore-cli echo -i --given x > out.json", { columns });
  for (const [question, keys] of [
    [/count/, "1.5\r"],
    [/must be an integer/, "\x7f\x7f\r"],
    [/large/, "\x1b[B\r"],
    [/sure/, "y\r"],
    [/pin/, "hunter2\r"],
  ]) {
    await terminal.until(question);
    terminal.type(keys);
  }
  expect(await terminal.ended).toBe(0);
  expect(JSON.parse(project.read("out.json"))).toEqual({
    given: "x",
    count: 1,
    size: "large",
    sure: true,
    pin: "hunter2",
  });
  expect(terminal.text()).not.toMatch("hunter2");
});

test("needs a terminal", async () => {
  expectFailure(await project.exec("echo -i"), 2, "terminal");
});
