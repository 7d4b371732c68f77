// A small notes API that describes itself at /openapi.json. Its one argument is the port.
import http from "node:http";
import { json } from "node:stream/consumers";

const note = {
  type: "object",
  required: ["text"],
  properties: { id: { type: "integer", readOnly: true }, text: { type: "string" } },
};
const asJson = (schema) => ({ content: { "application/json": { schema } } });
const answers = { 200: { description: "Done", ...asJson({}) } };

const description = {
  openapi: "3.1.0",
  info: { title: "Notes", version: "1.0.0" },
  paths: {
    "/notes": {
      get: { operationId: "list", summary: "List the notes", responses: answers },
      post: {
        operationId: "add",
        summary: "Add a note",
        requestBody: { required: true, ...asJson(note) },
        responses: answers,
      },
    },
    "/notes/{id}": {
      parameters: [{ name: "id", in: "path", required: true, schema: { type: "integer" } }],
      delete: {
        operationId: "remove",
        summary: "Remove a note",
        responses: { 204: { description: "Removed" } },
      },
    },
  },
};

const notes = new Map();
let lastId = 0;

async function answer({ method, url }, readBody) {
  if (url === "/openapi.json") return [200, description];
  if (url === "/notes" && method === "GET") return [200, [...notes.values()]];
  if (url === "/notes" && method === "POST") {
    const added = { id: ++lastId, text: (await readBody()).text };
    notes.set(added.id, added);
    return [201, added];
  }
  return method === "DELETE" && notes.delete(Number(url.split("/")[2]))
    ? [204]
    : [404, { error: "No such note" }];
}

const server = http.createServer(async (request, response) => {
  const [status, body] = await answer(request, () => json(request)).catch(() => [400, { error: "Not JSON" }]);
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
});
server.listen(Number(process.argv[2] ?? 0), "127.0.0.1", () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
);
