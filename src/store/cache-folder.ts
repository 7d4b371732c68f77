import fs from "node:fs";
import path from "node:path";

type Environment = Record<string, string | undefined>;

export const homeFolder = (env: Environment): string =>
  (process.platform === "win32" ? env.USERPROFILE : env.HOME) ||
  process.getBuiltinModule("node:os").homedir();

function placeOfCache(env: Environment): string {
  const { XDG_CACHE_HOME: chosen, LOCALAPPDATA: appData } = env;
  if (chosen && path.isAbsolute(chosen)) return path.join(chosen, "apcore-cli");
  if (process.platform === "win32" && appData) return path.join(appData, "apcore-cli", "Cache");
  return path.join(
    homeFolder(env),
    process.platform === "darwin" ? "Library/Caches" : ".cache",
    "apcore-cli",
  );
}

/** Cached code is run, so a folder that someone else can write to is not used. It need not exist yet. */
export function findCacheFolder(env: Environment): string | undefined {
  try {
    const folder = placeOfCache(env);
    const stats = fs.statSync(folder, { throwIfNoEntry: false });
    const user = process.getuid?.();
    return !stats || user === undefined || (stats.uid === user && (stats.mode & 0o022) === 0)
      ? folder
      : undefined;
  } catch {
    return undefined;
  }
}

/** An entry is stored twice over. Comparing the halves finds damage far quicker than any checksum would. */
export const seal = (bytes: Buffer): Buffer => Buffer.concat([bytes, bytes]);

/** Fresh memory is slow to touch, so second halves all pass through this. */
const window = Buffer.allocUnsafeSlow(32 * 1024);

/** Undefined for an entry that is missing or damaged. */
export function readSealed(file: string): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    const size = fs.statSync(file, { throwIfNoEntry: false })?.size;
    if (!size || size % 2 === 1) return undefined;
    descriptor = fs.openSync(file, "r");
    const bytes = Buffer.allocUnsafeSlow(size / 2);
    if (fs.readSync(descriptor, bytes, 0, bytes.length, null) !== bytes.length) return undefined;
    for (let start = 0; start < bytes.length; start += window.length) {
      const end = Math.min(start + window.length, bytes.length);
      if (bytes.compare(window, 0, fs.readSync(descriptor, window, 0, window.length, null), start, end) !== 0)
        return undefined;
    }
    return bytes;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
