import { codeOf, usageError } from "../../core/errors.js";
import { didYouMean, quoteValue } from "../../core/text.js";
import { moduleSpec } from "../../flags/module-spec.js";
import { TOOL_OPTIONS } from "../../flags/options.js";
import type { CommandSpec } from "../../flags/spec.js";
import { renderManPage } from "../../generate/man.js";
import { VERSION } from "../../package.js";
import { BUILT_IN_NAMES } from "../built-in-names.js";
import type { BuiltIn } from "../built-ins.js";
import type { Session } from "../session.js";
import { BUILT_IN_SPECS, DESCRIPTION, fullSpec, specsNamedBy } from "../specs/index.js";
import { findByName } from "./describe.js";

const DETAILS = `Each module in the project's extensions, commands and bindings folders is a command, and each property of its input schema is a flag. A dot in a module's ID may be typed as a space.

Every call passes the same guards: the ACL, validation, approval and the audit log. The result goes to stdout, and all else to stderr.`;

async function findSpec(words: string[], session: Session): Promise<CommandSpec | undefined> {
  const named = words[0] === "apcli" ? words.slice(1) : words;
  if (named.length === 0) return undefined;
  const specs = specsNamedBy(named, [...BUILT_IN_SPECS, ...(session.program.embedding?.commands ?? [])]);
  if (specs.length === named.length) return fullSpec(specs);
  try {
    const { descriptor } = await findByName(words, session);
    return moduleSpec(descriptor, (await session.config()).get("cli.help_text_max_length"));
  } catch (error) {
    const { suggestion, details } = error as { suggestion?: string; details?: { reason?: string } };
    if (codeOf(error) !== "MODULE_NOT_FOUND" && codeOf(error) !== "INVALID_MODULE_ID" && !details?.reason)
      throw error;
    const name = words.join(" ");
    throw usageError(
      `Unknown command ${quoteValue(name)}.`,
      didYouMean(name, BUILT_IN_NAMES) ?? (details?.reason ? undefined : suggestion),
    );
  }
}

export const man: BuiltIn = async (words, session) => {
  const { name, version = VERSION, description = DESCRIPTION, embedding } = session.program;
  const commands = [...(embedding?.commands ?? []), ...BUILT_IN_SPECS];
  const program: CommandSpec = {
    name: "",
    summary: description,
    details: DETAILS,
    options: TOOL_OPTIONS,
    commands,
  };
  session.io.stdout.write(renderManPage((await findSpec(words, session)) ?? program, name, version));
};
