import { stringifyJson } from "../core/json.js";
import { LOG_LEVELS, type Log, type LogLevel } from "../core/logger.js";
import { escapeControls } from "../core/text.js";
import type { Io } from "./io.js";

const LABELS: Record<LogLevel, string> = { DEBUG: "Debug", INFO: "Info", WARNING: "Warning", ERROR: "Error" };
const MAX_REMEMBERED = 1000;

/** The tool's own messages are given once, however many calls cause them. */
export function createLog(stderr: Io["stderr"], leastLevel: () => LogLevel): Log {
  const given = new Set<string>();
  return ({ level, message, name, extra }) => {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(leastLevel()) || (!name && given.has(message))) return;
    if (!name && given.size < MAX_REMEMBERED) given.add(message);
    const fields = extra && Object.keys(extra).length > 0 ? ` ${stringifyJson(extra)}` : "";
    stderr.endLine();
    stderr.write(`${escapeControls(`${LABELS[level]}${name ? ` [${name}]` : ""}: ${message}${fields}`)}\n`);
  };
}
