import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/project.js";

const SOURCE = path.join(ROOT, "src");
const page = fs.readFileSync(path.join(ROOT, "docs/architecture.md"), "utf8");
const layers = [...page.matchAll(/^\| `(\w+)` /gm)].map(([, folder]) => folder);

test("the architecture page lists every folder", () => {
  expect(layers.toSorted()).toEqual(fs.readdirSync(SOURCE).filter((name) => !name.endsWith(".ts")));
});

test("a folder imports only from those listed above it", () => {
  const rank = (file) => layers.indexOf(file.split(path.sep)[0]);
  const upward = fs
    .readdirSync(SOURCE, { recursive: true })
    .filter((file) => file.endsWith(".ts") && rank(file) >= 0)
    .flatMap((file) =>
      [...fs.readFileSync(path.join(SOURCE, file), "utf8").matchAll(/(?:from |import\()"(\.\.\/[^"]+)"/g)]
        .filter(([, specifier]) => rank(path.join(file, "..", specifier)) > rank(file))
        .map(([, specifier]) => `${file} imports ${specifier}`),
    );
  expect(upward).toEqual([]);
});
