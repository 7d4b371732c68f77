import { describe, expect, test } from "vitest";
import { createProject, expectFailure, objectOf } from "../support/project.js";
import { sendJson, startServer } from "../support/servers.js";

const action = (name, riskLevel) => ({
  name,
  description: name,
  route: `/do/${name}`,
  riskLevel,
  input: objectOf({ n: { type: "integer" } }),
});

const REPLIES = {
  '{"n":1}': { status: "success", data: { done: true } },
  '{"n":2}': { status: "invalidInput", error: { message: "too even" } },
  '{"n":3}': { status: "failure", error: { message: "it broke" } },
  '{"n":4}': { unrelated: true },
};

async function importService(protocolVersion) {
  const meta = {
    protocolVersion,
    moduleName: "Mail Room",
    moduleVersion: "1.2.0",
    actions: [
      action("sortMail", "safe"),
      action("ask", "humanApprovalRequired"),
      action("check", "machineApprovalRequired"),
      action("burn", "forbidden"),
      action("odd", "newLevel"),
    ],
    data: [{ name: "letters", route: "/data/letters" }],
  };
  const server = await startServer(({ url, body }, response) => {
    if (url === "/base/data/letters")
      response.writeHead(200, { "content-type": "text/csv" }).end('id,to\r\n007,"a,b"\r\n');
    else sendJson(response, url === "/base/meta" ? meta : REPLIES[body]);
  });
  const project = createProject();
  return { project, server, imported: await project.run(`import msp ${server.url}/base/`) };
}

describe.each([1, 2])("protocol %i", (version) => {
  test("statuses become results and exit codes, and data becomes rows", async () => {
    const { project, server } = await importService(version);
    expect((await project.run("mail_room.sort_mail --n 1")).json).toEqual({ done: true });
    expect(server.requests.at(-1)).toMatchObject({
      method: "POST",
      url: "/base/do/sortMail",
      body: '{"n":1}',
    });
    expectFailure(await project.run("mail_room.sort_mail --n 2"), 45, "too even");
    expectFailure(await project.run("mail_room.sort_mail --n 3"), 1, "it broke");
    expectFailure(await project.run("mail_room.sort_mail --n 4"), 1, "statuses");
    expect((await project.run("mail_room.letters")).json).toEqual([{ id: "007", to: "a,b" }]);
  });

  test("risk levels become guards", async () => {
    const { project, server } = await importService(version);
    for (const name of ["ask", "check", "odd"])
      expectFailure(await project.run(`mail_room.${name} --n 1`), 46);
    expectFailure(await project.run("mail_room.burn --n 1 --yes"), 77, "forbidden");
    expect(server.requests).toHaveLength(1);
    expect((await project.run("mail_room.ask --n 1 --yes")).code).toBe(0);
  });
});

test("another protocol version is refused", async () => {
  expectFailure((await importService(3)).imported, 2, "protocolVersion 3");
});
