import type { Config } from "../config/config.js";
import { configError } from "../core/errors.js";
import type { Warn } from "../core/logger.js";
import { getOwn, remember } from "../core/values.js";
import type { Environment } from "../store/files.js";

export function assertOneLine(key: string, secret: string): string {
  if (/[\r\n\0]/.test(secret)) throw configError(`${key} has a line break in it, which no key has.`);
  return secret;
}

async function reveal(key: string, stored: string, env: Environment): Promise<string> {
  const isReference = /^(keyring|enc):/.test(stored);
  return assertOneLine(
    key,
    isReference ? await (await import("./secret-store.js")).readSecret(key, stored, env) : stored,
  );
}

/** A key goes only to the origin that the user named for it. */
export function createKeyFinder(config: Config, env: Environment, warn: Warn) {
  const revealed = new Map<string, Promise<string>>();
  return async (origin: string, origins: readonly string[]): Promise<string | undefined> => {
    const named = getOwn(config.get("auth.origins"), origin) as string | undefined;
    const general = config.get("auth.api_key");
    const isSole = origins.every((other) => other === origin);
    const prefersGeneral = isSole && ["flag", "environment"].includes(config.lookUp("auth.api_key").tier);
    const [key, stored] =
      named && !prefersGeneral
        ? [`auth.origins.${origin}`, named]
        : ["auth.api_key", isSole ? general : undefined];
    if (general && !stored)
      warn(
        `auth.api_key is not sent to ${origin}, since the project calls several origins. Use 'config set auth.origins.${origin}'.`,
      );
    return stored && remember(revealed, stored, () => reveal(key, stored, env));
  };
}
