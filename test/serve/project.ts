import { createProject, moduleFile, objectOf } from "../support/project.js";

const integer = { type: "integer" };
const WAIT = `execute: (_, { signal }) => new Promise((resolve) => {
  fs.writeFileSync("started", "");
  signal.addEventListener("abort", () => resolve(fs.writeFileSync("aborted", "")));
  setInterval(() => fs.existsSync("go") && resolve({ done: true }), 10);
})`;
const UNRULY = `execute() {
  console.log("noise");
  process.stdout.write("half a line");
  setTimeout(() => { fs.writeFileSync("threw", ""); throw new Error("late"); });
  Promise.reject(new Error("lost"));
  return { ok: true };
}`;

/** Modules of each sort that a server must deal with. */
export const createServedProject = (files = {}) =>
  createProject({
    "extensions/math/double.mjs": moduleFile("execute: ({ n }) => ({ n: n * 2 })", {
      tags: ["math"],
      annotations: { readonly: true },
      inputSchema: objectOf({ n: integer }, { required: ["n"] }),
      outputSchema: objectOf({ n: integer }),
    }),
    "extensions/count.mjs": moduleFile(
      "execute: () => ({}), async *stream() { yield { n: 1 }; yield { n: 2 }; }",
    ),
    "extensions/fail.mjs": moduleFile(
      `execute() { throw Object.assign(new Error("No stock."), { code: "SOLD_OUT", aiGuidance: "Try tomorrow." }); }`,
    ),
    "extensions/wipe.mjs": moduleFile("execute: () => ({ wiped: true })", {
      annotations: { requiresApproval: true, destructive: true },
      inputSchema: objectOf({ pin: { type: "string", "x-sensitive": true } }),
    }),
    "extensions/whoami.mjs": moduleFile("execute: (_, { identity }) => identity"),
    "extensions/wait.mjs": moduleFile(WAIT),
    "extensions/unruly.mjs": moduleFile(UNRULY),
    "extensions/unlisted.mjs": moduleFile("execute() {}", { annotations: { discoverable: false } }),
    ...files,
  });
