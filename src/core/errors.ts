export const EXIT_CODES = Object.freeze({
  SUCCESS: 0,
  MODULE_FAILED: 1,
  USAGE: 2,
  MODULE_NOT_FOUND: 44,
  VALIDATION_FAILED: 45,
  APPROVAL_DENIED: 46,
  CONFIG_ERROR: 47,
  CIRCULAR_REF: 48,
  ACCESS_DENIED: 77,
  SIGINT: 130,
  SIGTERM: 143,
});

const EXIT_CODE_OF = new Map<string, number>([
  ["OUTPUT_CLOSED", EXIT_CODES.SUCCESS],
  ["USAGE_ERROR", EXIT_CODES.USAGE],
  ["INVALID_MODULE_ID", EXIT_CODES.USAGE],
  ["MODULE_NOT_FOUND", EXIT_CODES.MODULE_NOT_FOUND],
  ["MODULE_DISABLED", EXIT_CODES.MODULE_NOT_FOUND],
  ["MODULE_LOAD_ERROR", EXIT_CODES.MODULE_NOT_FOUND],
  ["SCHEMA_VALIDATION_ERROR", EXIT_CODES.VALIDATION_FAILED],
  ["SCHEMA_NOT_FOUND", EXIT_CODES.VALIDATION_FAILED],
  ["SCHEMA_PARSE_ERROR", EXIT_CODES.VALIDATION_FAILED],
  ["APPROVAL_DENIED", EXIT_CODES.APPROVAL_DENIED],
  ["APPROVAL_TIMEOUT", EXIT_CODES.APPROVAL_DENIED],
  ["APPROVAL_PENDING", EXIT_CODES.APPROVAL_DENIED],
  ["CONFIG_INVALID", EXIT_CODES.CONFIG_ERROR],
  ["CONFIG_NOT_FOUND", EXIT_CODES.CONFIG_ERROR],
  ["CONFIG_KEY_RESTRICTED", EXIT_CODES.CONFIG_ERROR],
  ["ACL_RULE_ERROR", EXIT_CODES.CONFIG_ERROR],
  ["SCHEMA_CIRCULAR_REF", EXIT_CODES.CIRCULAR_REF],
  ["ACL_DENIED", EXIT_CODES.ACCESS_DENIED],
  ["AUTHENTICATION_FAILED", EXIT_CODES.ACCESS_DENIED],
  ["INTERRUPTED", EXIT_CODES.SIGINT],
  ["TERMINATED", EXIT_CODES.SIGTERM],
]);

/** The positional arguments are those of apcore-js, so that its module files run unchanged. */
export class ModuleError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly details: Record<string, unknown> = {},
    cause?: unknown,
    public traceId?: string | undefined,
    readonly retryable?: boolean | null | undefined,
    readonly aiGuidance?: string | null | undefined,
    readonly userFixable?: boolean | null | undefined,
    readonly suggestion?: string | null | undefined,
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.name = "ModuleError";
  }
}

export type ErrorExtras = Partial<
  Pick<
    ModuleError,
    "details" | "cause" | "traceId" | "retryable" | "aiGuidance" | "userFixable" | "suggestion"
  >
>;

export function createError(code: string, message: string, extras: ErrorExtras = {}): ModuleError {
  const { details, cause, traceId, retryable, aiGuidance, userFixable, suggestion } = extras;
  return new ModuleError(
    code,
    message,
    details ?? {},
    cause,
    traceId,
    retryable,
    aiGuidance,
    userFixable,
    suggestion,
  );
}

export const usageError = (message: string, suggestion?: string): ModuleError =>
  createError("USAGE_ERROR", message, { suggestion, userFixable: true });

export const configError = (message: string, suggestion?: string): ModuleError =>
  createError("CONFIG_INVALID", message, { suggestion, userFixable: true });

export const loadError = (message: string, cause?: unknown): ModuleError =>
  createError("MODULE_LOAD_ERROR", message, { cause });

export const notFoundError = (id: string, suggestion?: string): ModuleError =>
  createError("MODULE_NOT_FOUND", `Module '${id}' not found.`, { suggestion, details: { module_id: id } });

/** A copy of an error with some of its parts replaced. */
export function reviseError(
  error: ModuleError,
  changes: ErrorExtras & { code?: string; message?: string },
): ModuleError {
  const { code = error.code, message = error.message } = changes;
  const revised = createError(code, message, { ...error, cause: error.cause, ...changes });
  revised.stack = error.stack;
  return revised;
}

export function messageOf(thrown: unknown): string {
  if (typeof thrown !== "object" || thrown === null) return String(thrown);
  const { message, code } = thrown as { message?: unknown; code?: unknown };
  if (typeof message === "string" && message !== "") return message;
  if (thrown instanceof Error) return String(code ?? thrown.name);
  return process.getBuiltinModule("node:util").inspect(thrown, { breakLength: Number.POSITIVE_INFINITY });
}

/** The code of a Node.js error, such as `ENOENT`, or of one of ours. */
export const codeOf = (thrown: unknown): unknown => (thrown as { code?: unknown } | null | undefined)?.code;

/** By shape, since a project may bring its own apcore-js. Node's own errors have a `code` too. */
function hasErrorShape(thrown: unknown): thrown is ModuleError {
  const code = codeOf(thrown);
  if (typeof code !== "string" || typeof (thrown as Error).message !== "string") return false;
  return (
    "details" in (thrown as object) ||
    (/^(?!ERR_)[A-Z][A-Z\d_]*$/.test(code) && !("errno" in (thrown as object)))
  );
}

export function toModuleError(thrown: unknown): ModuleError {
  if (thrown instanceof ModuleError) return thrown;
  if (hasErrorShape(thrown)) return reviseError(thrown, {});
  return createError("MODULE_EXECUTE_ERROR", messageOf(thrown), { cause: thrown });
}

/** The exit code that the command line gives for anything thrown by a call. */
export function exitCodeForError(error: unknown): number {
  return EXIT_CODE_OF.get(toModuleError(error).code) ?? EXIT_CODES.MODULE_FAILED;
}

export interface ErrorReport {
  code: string;
  message: string;
  exit_code: number;
  details?: Record<string, unknown>;
  suggestion?: string;
  ai_guidance?: string;
  retryable?: boolean;
  user_fixable?: boolean;
  trace_id?: string;
}

/** An error as programs see it: on stderr, in batch results and across process boundaries. */
export function reportError(thrown: unknown): ErrorReport {
  const error = toModuleError(thrown);
  return {
    code: error.code,
    message: error.message,
    exit_code: exitCodeForError(error),
    details: Object.keys(error.details ?? {}).length > 0 ? error.details : undefined,
    suggestion: error.suggestion ?? undefined,
    ai_guidance: error.aiGuidance ?? undefined,
    retryable: error.retryable ?? undefined,
    user_fixable: error.userFixable ?? undefined,
    trace_id: error.traceId,
  };
}

export function errorFromReport(report: ErrorReport, cause?: unknown): ModuleError {
  const { ai_guidance: aiGuidance, user_fixable: userFixable, trace_id: traceId } = report;
  return createError(String(report.code), String(report.message), {
    ...report,
    aiGuidance,
    userFixable,
    traceId,
    cause,
  });
}
