import { expect } from "vitest";
import { createProject, moduleFile, objectOf } from "../support/project.js";

export const range = (count) => Array.from({ length: count }, (_, n) => n);

export const recordsUpTo = (count) =>
  range(count)
    .map((n) => `{"n":${n}}\n`)
    .join("");

/** Its module `work` notes each run in `runs`. From record `stopAt` on, it waits until the file `go` exists. */
export function createWorkProject({ count = 40, stopAt = count, annotations } = {}) {
  const execute = `async execute({ n }) {
    fs.appendFileSync("runs", n + "\\n");
    while (n >= ${stopAt} && !fs.existsSync("go")) await new Promise((resolve) => setTimeout(resolve, 10));
    return { n };
  }`;
  const project = createProject({
    "extensions/work.mjs": moduleFile(execute, {
      annotations,
      inputSchema: objectOf({ n: { type: "integer" } }),
    }),
    "in.jsonl": recordsUpTo(count),
  });
  const runs = () => project.read("runs").split("\n").filter(Boolean).map(Number);
  return {
    ...project,
    runs,
    untilStuck: () => expect.poll(runs).toContain(stopAt),
    release: () => project.write("go", ""),
    /** Every record has exactly one line. An idempotent module finishes them all, and any other runs none twice. */
    expectWhole(lines) {
      expect(lines.map(({ index }) => index)).toEqual(range(count));
      for (const { index, status, result } of lines) {
        if (status !== "unknown" || annotations?.idempotent)
          expect([status, result]).toEqual(["success", { n: index }]);
      }
      if (!annotations?.idempotent) expect(new Set(runs()).size).toBe(runs().length);
    },
  };
}

export const BOTH_KINDS = [
  ["an idempotent module", { idempotent: true }],
  ["any other module", {}],
];
