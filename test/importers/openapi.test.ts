import fs from "node:fs";
import { expect, test } from "vitest";
import { describeApi, importApi, jsonBody } from "../support/openapi.js";
import { createProject, expectFailure, objectOf } from "../support/project.js";
import { sendJson, startServer } from "../support/servers.js";

const TEXT = { type: "string" };
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const SHOP = describeApi(
  {
    "/pets": {
      get: { operationId: "listPets" },
      post: { operationId: "pets/add", requestBody: jsonBody(ref("Pet")) },
    },
    "/pets/{id}": {
      parameters: [{ name: "id", in: "path", required: true, schema: { type: "integer" } }],
      get: { operationId: "listPets" },
      put: { requestBody: jsonBody(ref("Pet")) },
      delete: { operationId: "remove" },
    },
    "/odd": { get: { parameters: [{ $ref: "#/nowhere" }] } },
  },
  {
    servers: [{ url: "/{version}", variables: { version: { default: "v2" } } }],
    components: {
      schemas: {
        Pet: objectOf(
          {
            serial: { ...TEXT, readOnly: true },
            name: { ...TEXT, description: "What it answers to" },
            parent: ref("Pet"),
          },
          { required: ["serial", "name"] },
        ),
      },
    },
  },
);
const filesOf = (project) =>
  Object.fromEntries(
    fs.readdirSync(project.path("bindings")).map((name) => [name, project.read(`bindings/${name}`)]),
  );

test("operations get IDs and annotations, and one that cannot be expressed is named", async () => {
  const { project, imported } = await importApi(SHOP);
  expect(imported.stderr).toMatch(/api\.list_pets_2.*GET \/odd is skipped.*nowhere/s);
  expect(imported.json).toMatchObject({ imported: 5, skipped: [{ operation: "GET /odd" }] });
  expect((await project.run("list")).json).toMatchObject([
    { id: "api.list_pets", annotations: { readonly: true } },
    { id: "api.list_pets_2" },
    { id: "api.pets.add", annotations: { idempotent: false } },
    { id: "api.put.pets.id", annotations: { idempotent: true } },
    { id: "api.remove", annotations: { destructive: true, requires_approval: true } },
  ]);
});

test("base paths, path-level parameters, readOnly and recursion all hold", async () => {
  const { project, sent, server } = await importApi(SHOP);
  expectFailure(await project.run("api.remove --id 1"), 46);
  expectFailure(await project.run("api.pets.add --serial 1"), 2, "Unknown flag");
  expectFailure(await project.run("api.pets.add --name a --parent {}"), 45, "--parent.name is required");
  expect(server.requests).toEqual([]);
  expect(await sent("api.put.pets.id --id 7 --name a --parent.name b")).toMatchObject({
    url: "/v2/pets/7",
    body: '{"name":"a","parent":{"name":"b"}}',
  });
});

test("the files are the same each time, hold a shared schema once, and keep edits", async () => {
  const { project, server } = await importApi(SHOP);
  const again = (flags = "") => project.run(`import openapi api.json --base-url ${server.url} ${flags}`);
  const first = filesOf(project);
  expect(
    Object.values(first)
      .join()
      .match(/What it answers to/g),
  ).toHaveLength(1);
  await again();
  expect(filesOf(project)).toEqual(first);

  fs.appendFileSync(project.path("bindings/api.binding.yaml"), "# mine\n");
  expectFailure(await again(), 2, /edited by hand.*--force/);
  expect(project.read("bindings/api.binding.yaml")).toMatch("# mine");
  await again("--force");
  expect(filesOf(project)).toEqual(first);
});

test("--dry-run writes nothing, and --include, --exclude, --prefix and --dir choose", async () => {
  const project = createProject({ "api.json": SHOP });
  const line =
    "import openapi api.json --base-url http://127.0.0.1:1 --prefix shop --dir out --include list* --exclude *_2";
  expect((await project.run(`${line} --dry-run`)).json).toMatchObject({
    modules: ["shop.list_pets"],
    dry_run: true,
  });
  expect(project.has("out")).toBe(false);
  await project.run(line);
  expect((await project.run("--binding out list")).json).toMatchObject([{ id: "shop.list_pets" }]);
});

test("Swagger 2.0 has its own bodies, forms, lists and keys", async () => {
  const list = { type: "array", items: TEXT };
  const { sent } = await importApi({
    swagger: "2.0",
    info: { title: "Api" },
    basePath: "/v1",
    securityDefinitions: { key: { type: "apiKey", in: "header", name: "X-Key" } },
    security: [{ key: [] }],
    definitions: { Note: objectOf({ text: TEXT }) },
    paths: {
      "/json": {
        post: {
          operationId: "json",
          parameters: [
            { name: "note", in: "body", schema: { $ref: "#/definitions/Note" } },
            { name: "a", in: "query", ...list },
            { name: "b", in: "query", collectionFormat: "multi", ...list },
          ],
        },
      },
      "/form": {
        post: { operationId: "form", parameters: [{ name: "n", in: "formData", type: "integer" }] },
      },
    },
  });
  expect(await sent("api.json --text x --a 1 --a 2 --b 1 --b 2 --api-key k")).toMatchObject({
    url: "/v1/json?a=1,2&b=1&b=2",
    body: '{"text":"x"}',
    headers: { "x-key": "k" },
  });
  expect((await sent("api.form --n 3")).body).toBe("n=3");
});

test("OpenAPI 3.1 in YAML is read from a URL, which is then the server", async () => {
  const yaml =
    "openapi: 3.1.0\ninfo: {title: My Notes}\npaths:\n  /n:\n    get:\n      operationId: find\n      parameters: [{name: q, in: query, schema: {type: [integer, 'null']}}]\n";
  const server = await startServer(({ url }, response) =>
    url === "/openapi" ? response.end(yaml) : sendJson(response, { url }),
  );
  const project = createProject();
  await project.run(`import openapi ${server.url}/openapi`);
  expect((await project.run("my_notes.find --q 1")).json).toEqual({ url: "/n?q=1" });
});

test("references to local files are followed", async () => {
  const paths = {
    "/": { post: { operationId: "op", requestBody: jsonBody({ $ref: "parts/note.yaml#/Note" }) } },
  };
  const { sent } = await importApi(describeApi(paths), undefined, {
    "parts/note.yaml": { Note: objectOf({ n: { type: "integer" } }) },
  });
  expect((await sent("api.op --n 1")).body).toBe('{"n":1}');
});

test.each([
  ["{", /api.json.*line 1/],
  [{ hello: 1 }, "not an OpenAPI description"],
  [{ openapi: "4.0.0" }, "version"],
  [describeApi({}), "no operations"],
  [SHOP, "--base-url"],
])(
  "a description that cannot be imported says why, and nothing is written (%#)",
  async (content, message) => {
    const project = createProject({ "api.json": content });
    expectFailure(await project.run("import openapi api.json"), 2, message);
    expect(project.has("bindings")).toBe(false);
  },
);
