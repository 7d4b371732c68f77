import { isKey, KEYS, settingOf } from "../../config/keys.js";
import { showSetting } from "../../config/names.js";
import { untilCancelled } from "../../core/cancel.js";
import { usageError } from "../../core/errors.js";
import { converse } from "../../guards/terminal.js";
import { readStream } from "../../input/documents.js";
import { decodeText } from "../../input/encoding.js";
import { InputProblem } from "../../input/problem.js";
import type { BuiltIn } from "../built-ins.js";
import { printResult } from "../print.js";
import type { Session } from "../session.js";
import { callSystem, reasonOf } from "./system.js";

const MAX_SECRET_BYTES = 2 ** 20;

async function askForSecret(key: string, { io, warn }: Session): Promise<string> {
  const keyboard = io.isStdinTerminal ? io.openKeyboard() : undefined;
  if (keyboard) {
    const { password } = await import("@inquirer/prompts");
    return converse(keyboard, io.trapSignals().signal, (context) =>
      password({ message: key, mask: true }, context),
    );
  }
  try {
    const bytes = await untilCancelled(readStream(io.stdin(), MAX_SECRET_BYTES), io.trapSignals());
    return decodeText(bytes, (warning) => warn(`The secret ${warning}.`)).replace(/\r?\n$/, "");
  } catch (error) {
    throw error instanceof InputProblem
      ? usageError(`Cannot read the secret from stdin: ${error.message}.`)
      : error;
  }
}

async function readNewValue(
  key: string,
  text: string | undefined,
  isSecret: boolean,
  session: Session,
): Promise<unknown> {
  if (text === undefined && !isSecret) throw usageError(`'config set ${key}' needs a value.`);
  if (text === undefined) return askForSecret(key, session);
  if (isSecret)
    session.warn(
      "A secret on the command line stays in the shell's history. Leave it out to be asked for it.",
    );
  return isKey(key) ? settingOf(key).type.fromText(text) : text;
}

export const config: BuiltIn = async ([action, key, text], session) => {
  const { config: settings } = await session.runtime();
  if (action === "get" || key === undefined) {
    return printResult(
      key === undefined ? KEYS.map((each) => showSetting(settings, each)) : showSetting(settings, key),
      session,
    );
  }
  const isSecret = key === "auth.api_key" || key.startsWith("auth.origins.");
  const reason = isSecret ? (session.options.text("reason") ?? `${action} a secret`) : reasonOf(session);
  const value = action === "unset" ? null : await readNewValue(key, text, isSecret, session);
  return callSystem("control.update_config", { key, value, reason }, session);
};
