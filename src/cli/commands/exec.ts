import type { BuiltIn } from "../built-ins.js";
import { runModule } from "../run-module.js";

export const exec: BuiltIn = (words, session) => runModule(words, session, true);

export const validate: BuiltIn = (words, session) => {
  session.options.set("dry-run", true);
  return exec(words, session);
};
