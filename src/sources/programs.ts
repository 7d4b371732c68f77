// Programs in any language, described by a module.json.
import fs from "node:fs";
import path from "node:path";
import type { Context } from "../core/context.js";
import { createError, loadError } from "../core/errors.js";
import { toIdPart } from "../core/ids.js";
import { stringifyJson } from "../core/json.js";
import type { LoadedModule } from "../core/module.js";
import { asText, type Fields, isRecord } from "../core/values.js";
import { decodeText } from "../input/encoding.js";
import { parseReply } from "../input/json.js";
import { readOrFail } from "../input/problem.js";
import { isInside, realPath } from "../store/files.js";
import { track } from "../store/stamps.js";
import type { Manifest } from "./manifests.js";
import { type Candidate, describeModule, type Reading } from "./source.js";

function findExecutable(name: string | undefined, folder: string, { stamps }: Reading): string {
  if (!name) throw loadError("it needs an 'executable': the path of the program, inside its own folder");
  const file = realPath(path.resolve(folder, name));
  if (!isInside(file, realPath(folder)))
    throw loadError(`the executable '${name}' lies outside its own folder`);
  if (!track(stamps, path.resolve(folder, name))?.isFile())
    throw loadError(`the executable '${name}' does not exist`);
  try {
    fs.accessSync(file, fs.constants.X_OK);
  } catch {
    throw loadError(`'${name}' is not executable; run chmod +x on it`);
  }
  return file;
}

async function loadProgram(id: string, file: string, reading: Reading): Promise<LoadedModule> {
  const { value: members } = await reading.files.read(file, reading.stamps, loadError);
  if (!isRecord(members)) throw loadError("it must hold a JSON object");
  const folder = path.dirname(file);
  const executable = findExecutable(asText(members.executable), folder, reading);
  const execute = async (inputs: Fields, context: Context) => {
    const stdout = await reading.host.runProgram({
      file: executable,
      input: `${stringifyJson(inputs)}\n`,
      context,
    });
    const read = () =>
      parseReply(decodeText(stdout, (warning) => context.logger.warn(`The program's output ${warning}.`)));
    return readOrFail(read, (problem) =>
      createError(
        "MODULE_EXECUTE_ERROR",
        `The program did not write one JSON value to stdout: ${stdout.length > 0 ? problem : "it wrote nothing"}.`,
      ),
    );
  };
  const pathId = path
    .relative(reading.roots.extensions ?? folder, folder)
    .split(path.sep)
    .map(toIdPart)
    .join(".");
  const descriptor = await describeModule(id, [{ ...members, name: undefined }], file, reading);
  return {
    kind: "program",
    file,
    pathId: pathId === id || pathId === "" ? undefined : pathId,
    descriptor,
    handlers: { execute },
  };
}

export const programCandidates = ({ file, modules }: Manifest, reading: Reading): Candidate[] =>
  modules.map(({ id }) => ({ id, load: () => loadProgram(id, file, reading) }));
