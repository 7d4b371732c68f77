import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { createProject, echoProject, moduleFile, objectOf } from "../support/project.js";

const TEXT = { type: "string" };

test("each target gets its own form, without our keywords or a secret's default", async () => {
  const project = echoProject(
    objectOf({ key: { ...TEXT, default: "s3cret", "x-sensitive": true, "x-llm-description": "The key" } }),
  );
  const [name, description, schema] = [
    "echo",
    "A module",
    objectOf({ key: { ...TEXT, description: "The key" } }),
  ];
  const exported = async (format) => (await project.run(`export --format ${format}`)).json;
  expect(await exported("openai")).toEqual([
    { type: "function", function: { name, description, parameters: schema } },
  ]);
  expect(await exported("anthropic")).toEqual([{ name, description, input_schema: schema }]);
  expect(await exported("mcp")).toEqual([
    { name, description, inputSchema: schema, annotations: expect.objectContaining({ openWorldHint: true }) },
  ]);
});

test("names fit the target's rules, and no two IDs share one", async () => {
  const ids = ["a.b_c", "a_b.c", `${"x".repeat(70)}.one`, `${"x".repeat(70)}.two`];
  const project = createProject(
    Object.fromEntries(
      ids.map((id) => [`extensions/${id.replace(".", "/")}.mjs`, moduleFile("execute() {}")]),
    ),
  );
  const names = (await project.run("export --format anthropic")).json.map(({ name }) => name);
  expect(new Set(names).size).toBe(ids.length);
  for (const name of names) expect(name).toMatch(/^[\w-]{1,64}$/);
});

test("--strict closes every object and takes null for what is optional", async () => {
  const node = objectOf(
    { name: { ...TEXT, default: "x" }, size: { enum: ["s", "l"] }, next: { $ref: "#/definitions/Node" } },
    { required: ["name"] },
  );
  const project = echoProject({
    allOf: [objectOf({ root: { $ref: "#/definitions/Node" } }, { required: ["root"] })],
    definitions: { Node: node },
  });
  const [{ function: tool }] = (await project.run("export --format openai --strict")).json;
  expect(tool.strict).toBe(true);
  expect(JSON.stringify(tool.parameters)).not.toMatch(/allOf|oneOf|default|definitions/);
  const fits = new Ajv2020({ strict: false }).compile(tool.parameters);
  const leaf = { name: "a", size: null, next: null };
  expect(
    [leaf, { ...leaf, next: leaf }, { name: "a" }, { ...leaf, name: null }, { ...leaf, more: 1 }].map(
      (root) => fits({ root }),
    ),
  ).toEqual([true, true, false, false, false]);
});

test("a schema that strict mode cannot express is exported without it, with a warning", async () => {
  const outcome = await echoProject(objectOf({ labels: { type: "object", additionalProperties: TEXT } })).run(
    "export --format openai --strict",
  );
  expect(outcome.json).toMatchObject([{ function: { strict: false } }]);
  expect(outcome.stderr).toMatch(/echo is exported without strict mode.*free-form/);
});
