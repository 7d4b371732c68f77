import { expect } from "vitest";
import { createProject } from "./project.js";
import { startServer } from "./servers.js";

export const describeApi = (paths, more = {}) => ({
  openapi: "3.0.3",
  info: { title: "Api", version: "1" },
  paths,
  ...more,
});

export const jsonBody = (schema, type = "application/json") => ({
  required: true,
  content: { [type]: { schema } },
});

/** A project that has imported this description, and the loopback server that it calls. */
export async function importApi(description, answer, files = {}) {
  const server = await startServer(answer);
  const project = createProject({ "api.json": description, ...files });
  const imported = await project.run(`import openapi api.json --base-url ${server.url}`);
  expect(imported.code, imported.stderr).toBe(0);
  /** The request that a call sends. */
  const sent = async (line, options) => {
    const { code, stderr } = await project.run(line, options);
    expect(code, stderr).toBe(0);
    return server.requests.at(-1);
  };
  return { project, server, imported, sent };
}

/** An API whose only operation is `api.op`. */
export const importOperation = (method, path, operation = {}, answer = undefined, more = {}) =>
  importApi(describeApi({ [path]: { [method]: { operationId: "op", ...operation } } }, more), answer);
