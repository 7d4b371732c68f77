import fs from "node:fs";
import { codeOf } from "../core/errors.js";

/** The state of each file that a result was made from, absent files included. */
export type Stamps = Record<string, string>;

const ABSENT = "";
const UNSETTLED = "?";

/** Follows links. Undefined for anything that cannot be reached. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

const format = (stats: fs.Stats | undefined): string =>
  stats ? `${stats.ctimeMs} ${stats.mtimeMs} ${stats.size} ${stats.ino}` : ABSENT;

export const currentStamp = (file: string): string => format(statOf(file));

/** A file written within the last tick of its clock may be written again and keep its stamp. */
function isUnsettled({ ctimeMs }: fs.Stats): boolean {
  const tickMs = ctimeMs % 1000 === 0 ? 2000 : 10;
  return Math.abs(Date.now() - ctimeMs) < tickMs;
}

/** Records a file's state. Call it before reading the file, so that a write in between is noticed. */
export function track(stamps: Stamps, file: string): fs.Stats | undefined {
  const stats = statOf(file);
  stamps[file] ??= stats && isUnsettled(stats) ? UNSETTLED : format(stats);
  return stats;
}

/**
 * False only when a file is known to be absent. A dangling link or a closed folder is not "no
 * guard": reading it must go ahead and fail.
 */
export function mayExist(stamps: Stamps, file: string): boolean {
  try {
    return track(stamps, file) !== undefined || fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    return codeOf(error) !== "ENOTDIR";
  }
}

export function areCurrent(stamps: Stamps): boolean {
  for (const file in stamps) if (stamps[file] !== currentStamp(file)) return false;
  return true;
}
