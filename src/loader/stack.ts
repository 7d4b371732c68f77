// Stack traces in terms of the user's source. Maps are made only now, when one is needed.
import fs from "node:fs";
import { SourceMap } from "node:module";
import { remember } from "../core/values.js";
import { compileSource } from "./compile.js";
import type { SourceGraph } from "./graph.js";
import { SOURCE_FILE } from "./units.js";

const FRAME = /^(\s+at (?:.*? \(|async )?)(.+):(\d+):(\d+)(\)?)$/;

async function mapOf(file: string, graph: SourceGraph): Promise<SourceMap | undefined> {
  try {
    const { compilerOptions } = await graph.tsconfigFor(file, {});
    return new SourceMap(JSON.parse((await compileSource(fs.readFileSync(file), file, compilerOptions)).map));
  } catch {
    return undefined;
  }
}

/** The stack with source positions, and the first of them that lies in the project. */
export async function mapStack(
  stack: string,
  graph: SourceGraph,
): Promise<{ stack: string; place?: string }> {
  const maps = new Map<string, Promise<SourceMap | undefined>>();
  const lines: string[] = [];
  let place: string | undefined;
  for (const text of stack.split("\n")) {
    const [, before, file = "", line, column, after] = FRAME.exec(text) ?? [];
    const map =
      graph.has(file) && SOURCE_FILE.test(file)
        ? await remember(maps, file, () => mapOf(file, graph))
        : undefined;
    const entry = map?.findEntry(Number(line) - 1, Number(column) - 1);
    const mapped =
      entry && "originalLine" in entry
        ? `${file}:${entry.originalLine + 1}:${entry.originalColumn + 1}`
        : undefined;
    place ??= mapped;
    lines.push(mapped ? before + mapped + after : text);
  }
  return { stack: lines.join("\n"), place };
}
