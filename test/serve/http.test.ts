import { generateKeyPairSync } from "node:crypto";
import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import { text } from "node:stream/consumers";
import { SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, test } from "vitest";
import { callTool, connect, httpTransport, serve } from "../support/clients.js";
import { createProject, expectFailure } from "../support/project.js";
import { sendJson, startServer } from "../support/servers.js";
import { createServedProject } from "./project.js";

const SECRET = "a secret of at least thirty-two bytes";
const sign = (claims, key = Buffer.from(SECRET), alg = "HS256") =>
  new SignJWT(claims).setProtectedHeader({ alg }).sign(key);

/** Unlike fetch, it sends any Host. */
const post = (url, { token, headers, body = "{}" } = {}) =>
  new Promise((resolve, reject) =>
    http
      .request(
        url,
        {
          method: "POST",
          agent: false,
          headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
        },
        async (response) => resolve(`${response.statusCode} ${await text(response)}`),
      )
      .on("error", reject)
      .end(body),
  );

const PROTOCOLS = {
  "mcp --transport http": {
    route: "",
    call: async (url, name, token) => callTool(await connect(httpTransport(url, token)), name),
  },
  msp: {
    route: "/action/whoami",
    async call(url, name, token) {
      const { data, error } = JSON.parse((await post(`${url}/action/${name}`, { token })).slice(4));
      return data ?? error;
    },
  },
};

describe.each(Object.keys(PROTOCOLS))("serve %s", (line) => {
  const { route, call } = PROTOCOLS[line];

  test("each bad request is refused with its cause, and the server goes on", async () => {
    const project = createServedProject();
    const { url } = await serve(project, `${line} --jwt-issuer us --jwt-audience tools`, {
      APCORE_SERVE_TOKEN: "right",
      APCORE_SERVE_JWT_SECRET: SECRET,
    });
    const claims = { sub: "caller", iss: "us", aud: "tools" };
    for (const [request, answer] of [
      [{ token: undefined }, /^401.*no bearer token/],
      [{ token: "wrong" }, /^401.*wrong/],
      [{ token: await sign({ ...claims, exp: 1 }) }, /^401.*expired/],
      [{ token: new UnsecuredJWT(claims).encode() }, /^401.*signature/],
      [{ token: await sign(claims, Buffer.from(`not ${SECRET}`)) }, /^401.*signature/],
      [{ token: await sign({ ...claims, iss: "them" }) }, /^401.*iss/],
      [{ token: await sign({ ...claims, aud: "other" }) }, /^401.*aud/],
      [{ token: await sign({ ...claims, sub: undefined }) }, /^401.*sub/],
      [{ headers: { origin: "https://elsewhere.example" } }, /^403.*Origin/],
      [{ headers: { host: "elsewhere.example" } }, /^403.*Host/],
      [{ body: "{nope" }, /^400.*line 1/],
      [{ body: " ".repeat(11 * 2 ** 20), headers: { connection: "keep-alive" } }, /^413.*10 MiB/],
      [
        {
          body: " ".repeat(11 * 2 ** 20),
          headers: { connection: "keep-alive", "transfer-encoding": "chunked" },
        },
        /^413/,
      ],
    ])
      expect(await post(url + route, { token: "right", ...request })).toMatch(answer);
    expect(project.audit()).toEqual([]);
    expect(await (await fetch(new URL("/healthz", url))).json()).toEqual({ status: "ok" });
    expect(await call(url, "whoami", "right")).toMatchObject({ type: "service" });
  });

  test("a token's sub and roles reach the ACL and the audit line", async () => {
    const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
    const pem = publicKey.export({ type: "spki", format: "pem" });
    const project = createServedProject({
      "key.pem": pem,
      "acl/global_acl.yaml": {
        rules: [{ callers: ["*"], targets: ["*"], effect: "allow", conditions: { roles: ["admin"] } }],
      },
    });
    const { url } = await serve(project, `${line} --jwt-public-key key.pem`);
    const callAs = async (claims) => call(url, "whoami", await sign(claims, privateKey, "ES256"));
    expect(await callAs({ sub: "first", roles: ["admin"] })).toMatchObject({ id: "first", roles: ["admin"] });
    expect(await callAs({ sub: "second" })).toMatchObject({ code: "ACL_DENIED" });
    expect(await post(url + route, { token: await sign({ sub: "third" }, Buffer.from(pem)) })).toMatch(
      /^401/,
    );
    expect(project.audit()).toMatchObject([{ user: "first" }, { user: "second", exit_code: 77 }]);
  });

  test("a shutdown finishes the calls in flight", async () => {
    const project = createServedProject();
    const server = await serve(project, line);
    const calling = call(server.url, "wait");
    await expect.poll(() => project.has("started")).toBe(true);
    const stopped = server.stop();
    await expect
      .poll(() =>
        fetch(new URL("/healthz", server.url)).then(
          ({ ok }) => ok,
          () => false,
        ),
      )
      .toBe(false);
    project.write("go", "");
    expect(await calling).toEqual({ done: true });
    expect((await stopped).code).toBe(143);
  });

  test.each([
    ["--host 0.0.0.0", {}, "without authentication"],
    ["", { APCORE_SERVE_TOKEN: "" }, "empty"],
    ["--jwt-issuer us", {}, "JWT"],
    ["--jwt-public-key nope.pem", {}, "nope.pem"],
  ])("it does not start with '%s' and %o", async (options, env, message) => {
    expectFailure(await createServedProject().run(`serve ${line} --port 0 ${options}`, { env }), 47, message);
  });
});

test("a stalled request gets 408, while others are served", async () => {
  const servers = await Promise.all(Object.keys(PROTOCOLS).map((line) => serve(createServedProject(), line)));
  await Promise.all(
    Object.values(PROTOCOLS).map(async ({ route, call }, index) => {
      const { url } = servers[index];
      const { port, pathname, host } = new URL(url + route);
      const socket = net.connect(port, "127.0.0.1");
      socket.write(`POST ${pathname} HTTP/1.1\r\nHost: ${host}\r\nContent-Length: 10\r\n\r\n{`);
      expect(await call(url, "whoami")).toMatchObject({ type: "user" });
      expect(await text(socket)).toMatch(/^HTTP\/1.1 408/);
      expect(await call(url, "whoami")).toMatchObject({ type: "user" });
    }),
  );
});

test("an MCP session is of no use to another caller", async () => {
  const { url } = await serve(createServedProject(), "mcp --transport http", {
    APCORE_SERVE_JWT_SECRET: SECRET,
  });
  const { transport } = await connect(httpTransport(url, await sign({ sub: "first" })));
  expect(
    await post(url, {
      token: await sign({ sub: "second" }),
      headers: { "mcp-session-id": transport.sessionId },
    }),
  ).toMatch(/^404/);
});

test("import msp reads serve msp", async () => {
  const env = { APCORE_AUTH_API_KEY: "right" };
  const { url } = await serve(createServedProject(), "msp --trust-client-approval", {
    APCORE_SERVE_TOKEN: "right",
  });
  const client = createProject();
  expectFailure(await client.run(`import msp ${url}`), 77, "--api-key");
  expect((await client.run(`import msp ${url} --prefix far`, { env })).json.skipped).toEqual([]);
  expect((await client.run("far.math_double --n 2", { env })).json).toEqual({ n: 4 });
  expectFailure(await client.run("far.math_double --n 2"), 77);
  expectFailure(await client.run("far.fail", { env }), 1, "No stock");
  expectFailure(await client.run("far.wipe", { env }), 46);
  expect((await client.run("far.wipe --yes", { env })).json).toEqual({ wiped: true });
  expect(await post(`${url}/action/math_double`, { token: "right" })).toMatch(
    /^200 \{"status":"invalidInput"/,
  );
  expect(await post(`${url}/action/unlisted`, { token: "right" })).toMatch(/^404 \{"status":"failure"/);
});

test("--allowed-host and --allowed-origin admit a name and a site", async () => {
  const { url } = await serve(
    createServedProject(),
    "msp --allowed-host tools.example --allowed-origin https://app.example",
  );
  const headers = { host: "tools.example", origin: "https://app.example" };
  expect(await post(`${url}/action/whoami`, { headers })).toMatch(/^200 \{"status":"success"/);
});

test("a webhook's pending approval is resumed with its token, over both protocols", async () => {
  const webhook = await startServer(({ body }, response, count) =>
    sendJson(
      response,
      JSON.parse(body).approval_id ? { status: "approved" } : { status: "pending", approval_id: `t${count}` },
    ),
  );
  const project = createServedProject({
    "apcore.yaml": { cli: { approval_handler: "webhook", approval_webhook_url: webhook.url } },
  });
  const route = `${(await serve(project, "msp --trust-client-approval")).url}/action/wipe`;
  expect(await post(route)).toMatch("APPROVAL_PENDING");
  expect(await post(route, { headers: { "x-approval-token": "t1" } })).toMatch('"wiped":true');

  const client = await connect(httpTransport((await serve(project, "mcp --transport http")).url));
  const { details } = await callTool(client, "wipe");
  expect(
    await client.callTool({ name: "wipe", _meta: { approval_token: details.approval_id } }),
  ).toMatchObject({ structuredContent: { wiped: true } });
});

test("a server follows the audit log when it is rotated", async () => {
  const project = createServedProject();
  const route = `${(await serve(project, "msp")).url}/action/whoami`;
  await post(route);
  fs.renameSync(project.auditFile, `${project.auditFile}.1`);
  await expect.poll(() => post(route).then(() => project.audit().length)).toBeGreaterThan(0);
});
