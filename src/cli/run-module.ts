import { codeOf } from "../core/errors.js";
import { bigIntegersOf, type LoadedModule } from "../core/module.js";
import { type Fields, mergeDeep, type Path } from "../core/values.js";
import { flagOfPath } from "../flags/names.js";
import { EXECUTION_OPTIONS, GLOBAL_OPTIONS, HELP_OPTION } from "../flags/options.js";
import { parseModuleFlags } from "../flags/parse.js";
import { Shape } from "../schema/shape.js";
import { callAndPrint, callOptionsOf, checkOutputOptions, printDryRun } from "./call.js";
import { findModule, splitName } from "./find-module.js";
import type { Session } from "./session.js";

export const MODULE_TOOL_OPTIONS = [...GLOBAL_OPTIONS, ...EXECUTION_OPTIONS, HELP_OPTION];

/** `--input`, then the flags over it, then what the user is asked for. */
async function gatherInputs(module: LoadedModule, flags: Fields, session: Session): Promise<Fields> {
  const { options, io } = session;
  const { inputSchema } = module.descriptor;
  const shape = Shape.of(inputSchema);
  const source = options.text("input");
  checkOutputOptions(session);
  let inputs = flags;
  if (source !== undefined)
    inputs = mergeDeep(
      await (await import("./read-input.js")).readInput(source, bigIntegersOf(module), session),
      flags,
    );
  if (options.has("interactive"))
    inputs = await (await import("./interactive.js")).askForMissing(shape, inputs, bigIntegersOf(module), io);
  if (JSON.stringify(inputSchema).includes('"x-cli-file"'))
    (await import("./file-flags.js")).assertFilesExist(shape, inputs, io.cwd);
  return inputs;
}

/** Logs an attempt that ended before the executor had it. Help and dry runs are no attempts. */
export async function refuse(id: string, error: unknown, session: Session): Promise<never> {
  const { options } = session;
  if (options.has("help") || options.has("dry-run")) throw error;
  throw (await session.runtime()).executor.refuse(id, error, callOptionsOf(session));
}

export async function runModule(words: string[], session: Session, isKnownToBeId = false): Promise<void> {
  const { options } = session;
  const name = splitName(words, isKnownToBeId);
  const found = await findModule(name, session);
  if ("group" in found) return (await import("./help.js")).printGroupHelp(found.group, name.flags, session);
  const { id } = found;
  const printHelp = async () => (await import("./help.js")).printModuleHelp(id, name.flags, session);
  if (options.has("help") && ("module" in found || codeOf(found.error) === "MODULE_DISABLED"))
    return printHelp();
  if ("error" in found) {
    const isCheck =
      options.has("dry-run") && !options.has("help") && codeOf(found.error) !== "INVALID_MODULE_ID";
    return isCheck ? printDryRun(id, {}, session) : refuse(id, found.error, session);
  }

  const { module } = found;
  const shape = Shape.of(module.descriptor.inputSchema);
  let inputs: Fields;
  try {
    const flags = parseModuleFlags(
      name.flags,
      { shape, bigIntegers: bigIntegersOf(module), toolOptions: MODULE_TOOL_OPTIONS },
      options,
    );
    if (options.has("help") || options.has("all-options")) return await printHelp();
    inputs = await gatherInputs(module, flags, session);
  } catch (error) {
    return refuse(id, error, session);
  }
  return callAndPrint(id, inputs, session, { nameInput: (path: Path) => flagOfPath(shape, path) });
}
