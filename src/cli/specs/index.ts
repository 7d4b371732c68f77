// The built-ins, as the parser, help, man pages and completion all see them.
import type { CommandSpec } from "../../flags/spec.js";
import { AUTHORING_SPECS } from "./authoring.js";
import { BATCH_SPECS } from "./batches.js";
import { MODULE_SPECS } from "./modules.js";
import { OPERATION_SPECS } from "./operations.js";
import { SERVING_SPECS } from "./serving.js";

export const DESCRIPTION = "Run apcore modules from the command line";

export const BUILT_IN_SPECS: CommandSpec[] = [
  ...MODULE_SPECS,
  ...AUTHORING_SPECS,
  ...BATCH_SPECS,
  ...SERVING_SPECS,
  ...OPERATION_SPECS,
];

/** The commands that the first words name, such as `config` and its `get`. */
export function specsNamedBy(words: readonly string[], among = BUILT_IN_SPECS): CommandSpec[] {
  const spec = among.find(({ name }) => name === words[0]);
  return spec ? [spec, ...specsNamedBy(words.slice(1), spec.commands ?? [])] : [];
}

/** The last of them, under its full name. */
export const fullSpec = (specs: CommandSpec[]): CommandSpec => ({
  ...(specs.at(-1) as CommandSpec),
  name: specs.map(({ name }) => name).join(" "),
});
