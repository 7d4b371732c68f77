// Which modules and built-ins are shown. Hiding is tidying: `exec` reaches a hidden module.
import { matchesIdGlob } from "../core/ids.js";
import type { Environment } from "../store/files.js";
import type { Config } from "./config.js";

export interface Exposure {
  mode?: "all" | "none" | "include" | "exclude";
  include?: readonly string[];
  exclude?: readonly string[];
}

export interface BuiltInExposure extends Exposure {
  disableEnv?: boolean;
}

export function isExposed({ mode = "all", include = [], exclude = [] }: Exposure, name: string): boolean {
  const matches = (pattern: string) => matchesIdGlob(pattern, name);
  return (
    mode === "all" ||
    (mode === "include" && include.some(matches)) ||
    (mode === "exclude" && !exclude.some(matches))
  );
}

export const moduleExposure = (config: Config): Exposure => ({
  mode: config.get("expose.mode"),
  include: config.get("expose.include"),
  exclude: config.get("expose.exclude"),
});

/** The embedding program's choice, then the environment's, then the config file's. */
export function builtInExposure(
  config: Config | undefined,
  env: Environment,
  chosen: BuiltInExposure | undefined,
  isEmbedded: boolean,
): Exposure {
  if (chosen?.mode) return chosen;
  const ignoresEnv = chosen?.disableEnv ?? config?.get("apcli.disable_env");
  const wish = ignoresEnv ? undefined : env.APCORE_CLI_APCLI?.toLowerCase();
  if (wish && ["show", "1", "true"].includes(wish)) return { mode: "all" };
  if (wish && ["hide", "0", "false"].includes(wish)) return { mode: "none" };
  const mode = config?.get("apcli.mode") ?? (isEmbedded ? "none" : "all");
  return { mode, include: config?.get("apcli.include"), exclude: config?.get("apcli.exclude") };
}
