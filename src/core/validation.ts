import type { Call } from "./call.js";
import { createError, type ModuleError } from "./errors.js";
import { runLimited } from "./execute.js";
import type { Issue } from "./module.js";
import type { ModuleChecks } from "./ports.js";
import { type Awaitable, formatPath, isThenable, type Path } from "./values.js";

const MAX_REPORTED_ISSUES = 100;

const nameOfInput = (path: Path): string => formatPath(path) || "the input";
const nameOfResult = (path: Path): string => formatPath(["result", ...path]);

function validationError(heading: string, issues: Issue[], name: (path: Path) => string): ModuleError {
  const shown = issues.slice(0, MAX_REPORTED_ISSUES);
  const lines = shown.map(({ path, message }) => `${name(path)} ${message}`);
  if (issues.length > shown.length) lines.push("and more");
  const errors = shown.map(({ path, message }) => ({ path: formatPath(path), message }));
  return createError("SCHEMA_VALIDATION_ERROR", `${heading}: ${lines.join("; ")}`, {
    details: { errors },
    retryable: false,
  });
}

function rejectInput(call: Call, issues: Issue[]): void {
  if (issues.length > 0)
    throw validationError("Validation failed", issues, call.options.nameInput ?? nameOfInput);
}

function warnOfFormats(call: Call, warnings: Issue[], name: (path: Path) => string): void {
  for (const { path, message } of warnings)
    call.log({ level: "WARNING", message: `${name(path)} ${message}` });
}

export function validateInput(call: Call): Awaitable<void> {
  const validate = (checks: ModuleChecks): Awaitable<void> => {
    const { handlers, kind } = call.module;
    call.checks = checks;
    // A server has its own defaults, and may treat a value that was sent differently.
    if (kind !== "http") call.inputs = checks.input.withDefaults(call.inputs);
    rejectInput(call, checks.input.issues(call.inputs));
    warnOfFormats(call, checks.input.formatWarnings(call.inputs), call.options.nameInput ?? nameOfInput);
    if (!handlers.refine) return;
    const refined = runLimited(call, () => handlers.refine?.(call.inputs, call.context));
    return Promise.resolve(refined).then((issues) => rejectInput(call, issues ?? []));
  };
  const checks = call.parts.checksFor(call.module);
  return isThenable(checks) ? checks.then(validate) : validate(checks);
}

export function validateOutput(call: Call): void {
  if (call.hasStreamed) return;
  const issues = call.checks.output.issues(call.output);
  if (issues.length > 0)
    throw validationError(`Validation failed for the output of '${call.id}'`, issues, nameOfResult);
  warnOfFormats(call, call.checks.output.formatWarnings(call.output), nameOfResult);
}
