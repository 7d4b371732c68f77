import fs from "node:fs";
import { checkStoredOverrides, type StoredOverrides } from "../config/overrides.js";
import { configError } from "../core/errors.js";
import type { Awaitable } from "../core/values.js";
import { readDocument } from "../input/documents.js";
import { renderYaml } from "../output/yaml.js";
import { writeAtomically } from "../store/files.js";
import { withLock } from "../store/lock.js";
import type { SystemContext } from "./context.js";

export const REASON = { type: "string", pattern: "\\S", description: "Why, for the audit log" };

/** Changes the overrides file as it is now, so that concurrent changes all survive. */
export function editOverrides<T>(
  { config, files }: SystemContext,
  edit: (stored: StoredOverrides) => Awaitable<T>,
): Promise<T> {
  const file = config.get("sys_modules.control.overrides_path");
  const name = files.nameOf(file);
  return withLock(file, async () => {
    const document = fs.existsSync(file)
      ? await readDocument(file, { name, fail: configError, warn: files.warn })
      : { value: {}, lineOf: () => "" };
    const stored = checkStoredOverrides(document, name);
    const result = await edit(stored);
    writeAtomically(file, renderYaml(stored));
    return result;
  });
}
