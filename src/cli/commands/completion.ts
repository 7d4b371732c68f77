import { completionScript, type Shell } from "../../generate/completion.js";
import type { BuiltIn } from "../built-ins.js";
import { BUILT_IN_SPECS } from "../specs/index.js";

export const completion: BuiltIn = async ([shell], { io, program }) => {
  io.stdout.write(
    completionScript(
      shell as Shell,
      program.name,
      BUILT_IN_SPECS.map(({ name }) => name),
    ),
  );
};
