// Settings as `config get` and `config set` name and show them.
import { configError } from "../core/errors.js";
import { MASK } from "../core/secrets.js";
import { didYouMean } from "../core/text.js";
import { asRecord, getOwn, mapLeaves } from "../core/values.js";
import type { Config, Tier } from "./config.js";
import { isKey, KEYS, type Key, settingOf } from "./keys.js";
import { HTTP_URL } from "./types.js";

const ORIGIN_PREFIX = "auth.origins.";

export const isSecretName = (name: unknown): boolean =>
  /^auth\b|token|secret|passw|credential|(\b|_)key\b/.test(String(name));

/** `auth.origins.<origin>` names one entry of a setting. */
export function parseSettingName(name: string): { key: Key; origin?: string } {
  const origin = name.startsWith(ORIGIN_PREFIX)
    ? HTTP_URL.read(name.slice(ORIGIN_PREFIX.length), "")
    : undefined;
  if (origin) return { key: "auth.origins", origin: new URL(origin).origin };
  if (isKey(name)) return { key: name };
  throw configError(`There is no setting ${name}.`, didYouMean(name, KEYS) ?? "'config get' lists them all.");
}

export function showSetting(config: Config, name: string): { key: string; value: unknown; source: Tier } {
  const { key, origin } = parseSettingName(name);
  const { value: whole, tier } = config.lookUp(key);
  const value = (origin ? getOwn(asRecord(whole), origin) : whole) ?? null;
  return {
    key: name,
    value: settingOf(key).isSecret && value !== null ? mapLeaves(value, () => MASK) : value,
    source: tier,
  };
}
