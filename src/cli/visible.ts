// Which modules and built-ins help, listings and completion show.
import { builtInExposure, type Exposure, isExposed, moduleExposure } from "../config/exposure.js";
import type { ModuleSummary } from "../core/module.js";
import type { CommandSpec } from "../flags/spec.js";
import type { Runtime } from "../runtime/runtime.js";
import type { Session } from "./session.js";
import { BUILT_IN_SPECS } from "./specs/index.js";

export const exposureOf = ({ config }: Runtime, { program }: Session): Exposure =>
  program.embedding?.expose ?? moduleExposure(config);

export function visibleModules(
  modules: ModuleSummary[],
  runtime: Runtime,
  session: Session,
): ModuleSummary[] {
  const exposure = exposureOf(runtime, session);
  const disabled = new Set(runtime.config.overrides.disabled);
  return modules.filter(
    ({ id, annotations }) => annotations.discoverable && !disabled.has(id) && isExposed(exposure, id),
  );
}

export function visibleBuiltIns({ loadedConfig, io, program }: Session): CommandSpec[] {
  const exposure = builtInExposure(
    loadedConfig,
    io.env,
    program.embedding?.apcli,
    program.embedding !== undefined,
  );
  return BUILT_IN_SPECS.filter(({ name }) => isExposed(exposure, name));
}

/** Every module that loads, with one warning for each file that does not. */
export async function listModules({ catalog }: Runtime, { warn }: Session): Promise<ModuleSummary[]> {
  const { modules, problems, warnings } = await catalog.list();
  for (const { error } of problems) warn(`Skipped ${error.message.replace(/^Cannot read /, "")}`);
  for (const warning of warnings) warn(warning);
  return modules;
}
