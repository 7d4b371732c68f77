import { describe, expect, test } from "vitest";
import { echoProject, expectFailure, objectOf } from "../support/project.js";
import { pathWithTool } from "../support/terminal.js";

const [STRING, INTEGER, NUMBER, BOOLEAN] = ["string", "integer", "number", "boolean"].map((type) => ({
  type,
}));
const listOf = (items) => ({ type: "array", items });
const callWith = (schema, words, options) =>
  echoProject(objectOf({ x: schema })).run(["echo", ...words], options);

test.each([
  [STRING, ["--x", "007"], "007"],
  [STRING, ["--x", "-x"], "-x"],
  [STRING, ["--x", ""], ""],
  [STRING, ["--x", "--format"], "--format"],
  [STRING, ["--x=--dry-run"], "--dry-run"],
  [INTEGER, ["--x", "-5"], -5],
  [INTEGER, ["--x", "9007199254740991"], 2 ** 53 - 1],
  [NUMBER, ["--x", "1.5e3"], 1500],
  [BOOLEAN, ["--x"], true],
  [BOOLEAN, ["--no-x"], false],
  [BOOLEAN, ["--x", "false"], false],
  [BOOLEAN, [], undefined],
  [{ enum: [1, "2", null] }, ["--x", "1"], 1],
  [{ enum: [1, "2", null] }, ["--x", "2"], "2"],
  [{ enum: [1, "2", null] }, ["--x", "null"], null],
  [{ type: ["string", "null"] }, ["--x", "null"], "null"],
  [{ anyOf: [STRING, INTEGER] }, ["--x", "7"], 7],
  [{ anyOf: [STRING, INTEGER] }, ["--x", "007"], "007"],
  [listOf(STRING), ["--x", "a,b"], ["a,b"]],
  [listOf(INTEGER), ["--x", "1", "--x", "2"], [1, 2]],
  [listOf(STRING), ["--x", '["a","b"]'], ["a", "b"]],
  [listOf(listOf(INTEGER)), ["--x", "[1,2]"], [[1, 2]]],
  [{ type: "array", items: [STRING, INTEGER] }, ["--x", "1", "--x", "1"], ["1", 1]],
  [
    objectOf({ zipCode: STRING, n: INTEGER }),
    ["--x.zip-code", "01", "--x", '{"n":1}'],
    { zipCode: "01", n: 1 },
  ],
  [{ type: "object", additionalProperties: INTEGER }, ["--x.any", "1"], { any: 1 }],
  [{}, ["--x", "[1]"], [1]],
  [{}, ["--x", "one"], "one"],
])("%j given %j is %j", async (schema, words, value) => {
  expect((await callWith(schema, words)).json.x).toEqual(value);
});

test.each([
  ...["1.5", "12abc", "0x10", "NaN", "", " 1"].map((text) => [
    INTEGER,
    ["--x", text],
    `--x must be an integer, got "${text}"`,
  ]),
  [INTEGER, ["--x", "9007199254740993"], "2^53"],
  [INTEGER, ["--x", "1", "--x", "2"], "takes one value"],
  [NUMBER, ["--x", "1e999"], "out of the range"],
  [BOOLEAN, ["--x=yes"], "a boolean"],
  [STRING, ["--x", "--dry-run"], "--x=--dry-run"],
  [{ enum: ["north", "south"] }, ["--x", "nort"], "Did you mean 'north'"],
  [objectOf({ a: STRING }), ["--x", '{"a":'], "line 1, column 6"],
  [objectOf({ city: STRING }), ["--x.cty", "a"], "Did you mean '--x.city'"],
])("%j given %j is exit 2", async (schema, words, message) => {
  expectFailure(await callWith(schema, words), 2, message);
});

describe("names", () => {
  const names = [
    "maxCount",
    "no_cache",
    "format",
    "help",
    "dry_run",
    "a_b",
    "aB",
    "__proto__",
    "größe",
    "a.b",
  ];
  const project = echoProject(
    objectOf(Object.fromEntries(names.map((name) => [name, name === "no_cache" ? BOOLEAN : STRING]))),
  );

  test.each([
    ["--max-count 1", '{"maxCount":"1"}'],
    ["--maxCount 1", '{"maxCount":"1"}'],
    ["--no-cache", '{"no_cache":true}'],
    ["--format pdf", '{"format":"pdf"}'],
    ["--arg-help 1 --arg-dry-run 2", '{"help":"1","dry_run":"2"}'],
    ["--a_b 1 --aB 2 --a.b 3", '{"a_b":"1","aB":"2","a.b":"3"}'],
    ["--__proto__ 1", '{"__proto__":"1"}'],
    ["--größe 1", '{"größe":"1"}'],
  ])("%s gives %s", async (flags, json) => {
    expect((await project.run(`--format jsonl echo ${flags}`)).stdout).toBe(`${json}\n`);
  });

  test("a flag that properties share is refused", async () => {
    expectFailure(await project.run("echo --a-b 1"), 2, "--a_b or --aB");
  });
});

test("a root union has the flags of all its branches, and is validated as it is", async () => {
  const project = echoProject({
    oneOf: [objectOf({ id: INTEGER }, { required: ["id"] }), { $ref: "#/$defs/named" }],
    $defs: { named: objectOf({ name: STRING }, { required: ["name"] }) },
  });
  expect((await project.run("echo --name 1")).json).toEqual({ name: "1" });
  expectFailure(await project.run("echo --name 1 --id 1"), 45, "oneOf");
});

test("flags override the input key by key, and defaults fill only what is still absent", async () => {
  const project = echoProject(
    objectOf({
      a: { ...INTEGER, default: 1 },
      b: { ...INTEGER, default: 2 },
      o: objectOf({ p: STRING, q: STRING, r: { default: 3 } }),
    }),
  );
  expect(
    (await project.run("echo --input - --o.q flag", { stdin: '{"a":0,"o":{"p":"in","q":"in"}}' })).json,
  ).toEqual({ a: 0, b: 2, o: { p: "in", q: "flag", r: 3 } });
});

test("a path marked x-cli-file must exist", async () => {
  expectFailure(await callWith({ ...STRING, "x-cli-file": true }, ["--x", "gone"]), 2, "does not exist");
});

test("help stays short for 200 properties that recurse", async () => {
  const properties = Object.fromEntries(
    Array.from({ length: 200 }, (_, index) => [`p${index}`, { $ref: "#" }]),
  );
  const { stdout } = await echoProject(objectOf(properties)).run("echo --help", { columns: 80 });
  expect(stdout).toMatch("--p199");
  expect(stdout.split("\n").length).toBeLessThan(50);
});

test("an example is a command line that a shell turns back into its input", async () => {
  const inputs = { text: "it's $(here) `now`", list: [], either: "7", lines: "a\nb", undeclared: 1 };
  const project = echoProject(
    objectOf({ text: STRING, list: listOf(STRING), either: { type: ["string", "integer"] }, lines: STRING }),
    {
      "extensions/echo_meta.yaml": { examples: [{ inputs }] },
    },
  );
  const [{ command }] = (await project.run("describe echo")).json.examples;
  const shell = project.spawn(["sh", "-c", command], { env: { PATH: pathWithTool() } });
  expect((await shell.ended).json).toEqual(inputs);
});
