// The tool as a server, and the official MCP client to talk to it.
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { onTestFinished } from "vitest";
import { BIN } from "./project.js";

export async function serve(project, line, env = {}) {
  const server = project.start(`serve ${line} --port 0`, { env });
  const [url] = await server.until(/http:\S+(?=\n)/);
  return { ...server, url };
}

/** `elicit` answers the server's questions; without it the client cannot be asked. */
export async function connect(transport, elicit) {
  const client = new Client(
    { name: "test", version: "1" },
    { capabilities: elicit ? { elicitation: {} } : {} },
  );
  if (elicit) client.setRequestHandler(ElicitRequestSchema, ({ params }) => elicit(params));
  await client.connect(transport);
  onTestFinished(() => client.close());
  return client;
}

export const httpTransport = (url, token) =>
  new StreamableHTTPClientTransport(new URL(url), {
    requestInit: { headers: token ? { authorization: `Bearer ${token}` } : {} },
  });

export const TRANSPORTS = {
  stdio: async (project, options = "") =>
    new StdioClientTransport({
      command: process.execPath,
      args: [BIN, ...`serve mcp ${options}`.trim().split(" ")],
      cwd: project.dir,
      env: project.env,
      stderr: "ignore",
    }),
  http: async (project, options = "") =>
    httpTransport((await serve(project, `mcp --transport http ${options}`)).url),
};

/** A tool's result, or the report of its error. */
export async function callTool(client, name, inputs = {}) {
  const { content, structuredContent, isError } = await client.callTool({ name, arguments: inputs });
  return isError ? JSON.parse(content[0].text) : structuredContent;
}
