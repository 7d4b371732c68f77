// From the words of a command line to what runs.
import { untilCancelled } from "../core/cancel.js";
import { LEADING_OPTIONS } from "../flags/options.js";
import { peekProtected, takeLeadingOptions } from "../flags/tokens.js";
import { VERSION } from "../package.js";
import { isBuiltIn } from "./built-in-names.js";
import { runModule } from "./run-module.js";
import type { Session } from "./session.js";

export async function route(words: string[], session: Session): Promise<void> {
  const { options, io, program } = session;
  if (words[0] === "__complete") return (await import("./complete.js")).complete(words.slice(1), session);
  takeLeadingOptions(words, LEADING_OPTIONS, options);
  if (options.has("version"))
    return io.stdout.write(`${program.name}, version ${program.version ?? VERSION}\n`);
  peekProtected(words, LEADING_OPTIONS, options);

  const [first] = words;
  if (first === undefined)
    return untilCancelled((await import("./help.js")).printRootHelp(session), io.interrupt);
  if (first === "apcli" || first === "help" || isBuiltIn(first))
    return (await import("./dispatch.js")).dispatch(words, session);
  return runModule(words, session);
}
