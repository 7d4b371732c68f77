import { type ModuleError, reportError } from "../core/errors.js";
import { stringifyJson, toJsonOrText } from "../core/json.js";
import { escapeControls } from "../core/text.js";
import { asArray } from "../core/values.js";
import type { Session } from "./session.js";

function describeForPeople({ message, details, suggestion }: ModuleError): string {
  const hasSeveralFaults = message.startsWith("Validation failed") && asArray(details?.errors).length > 1;
  const text = hasSeveralFaults
    ? message.replace(": ", ":\n  ").replace(/; (?=--|'|result\b|the input|and more)/g, "\n  ")
    : message;
  return escapeControls(`Error: ${text}${suggestion ? `\n${suggestion}` : ""}`);
}

/** Short text for a person; for a program, one JSON object as the last line of stderr. */
export function printError(error: ModuleError, { io, options }: Session): void {
  const isForPeople = io.stderr.isTerminal && options.text("format")?.toLowerCase() !== "json";
  const report = { error: true, ...reportError(error) };
  io.stderr.endLine();
  io.stderr.write(
    `${isForPeople ? describeForPeople(error) : stringifyJson({ ...report, details: report.details && toJsonOrText(report.details) })}\n`,
  );
}
