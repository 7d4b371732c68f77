// What `apcore-js` is to a module file when the project has no copy of its own.
import { DEFAULT_ANNOTATIONS } from "../core/descriptor.js";
import { type ErrorExtras, ModuleError } from "../core/errors.js";
import type { Annotations } from "../core/module.js";
import type { Fields } from "../core/values.js";

export { CancelToken } from "../core/cancel.js";
export { Context, createIdentity } from "../core/context.js";
export { EXIT_CODES, exitCodeForError } from "../core/errors.js";
export { FunctionModule, module } from "../core/function-module.js";
export { ContextLogger } from "../core/logger.js";
export { DEFAULT_ANNOTATIONS, ModuleError };

export const createAnnotations = (overrides?: Partial<Annotations>): Readonly<Annotations> =>
  Object.freeze({ ...DEFAULT_ANNOTATIONS, ...overrides });

/** A base class with nothing to inherit: every hook is optional. */
export class Middleware {}

type Parts = [message: string, details: Fields, options: ErrorExtras | undefined];

function errorClass<Arguments extends unknown[]>(
  name: string,
  code: string,
  toParts: (...given: Arguments) => Parts,
) {
  return class extends ModuleError {
    constructor(...given: Arguments) {
      const [message, details, options = {}] = toParts(...given);
      const { cause, traceId, retryable, aiGuidance, userFixable, suggestion } = options;
      super(code, message, details, cause, traceId, retryable, aiGuidance, userFixable, suggestion);
      this.name = name;
    }
  };
}

const withMessage =
  (fallback: string) =>
  (message = fallback, options?: ErrorExtras): Parts => [message, {}, options];
const aboutModule =
  (what: string) =>
  (moduleId: string, options?: ErrorExtras): Parts => [
    `Module '${moduleId}' ${what}.`,
    { moduleId },
    options,
  ];
const withReason =
  (what: string) =>
  (moduleId: string, reason: string, options?: ErrorExtras): Parts => [
    `Module '${moduleId}' ${what}: ${reason}`,
    { moduleId, reason },
    options,
  ];

export const InvalidInputError = errorClass(
  "InvalidInputError",
  "GENERAL_INVALID_INPUT",
  withMessage("Invalid input"),
);
export const InternalError = errorClass(
  "InternalError",
  "GENERAL_INTERNAL_ERROR",
  withMessage("Internal error"),
);
export const ConfigError = errorClass("ConfigError", "CONFIG_INVALID", withMessage("Invalid configuration"));
export const ExecutionCancelledError = errorClass(
  "ExecutionCancelledError",
  "EXECUTION_CANCELLED",
  withMessage("The call was cancelled."),
);
export const ModuleNotFoundError = errorClass(
  "ModuleNotFoundError",
  "MODULE_NOT_FOUND",
  aboutModule("not found"),
);
export const ModuleDisabledError = errorClass(
  "ModuleDisabledError",
  "MODULE_DISABLED",
  aboutModule("is disabled"),
);
export const ModuleExecuteError = errorClass(
  "ModuleExecuteError",
  "MODULE_EXECUTE_ERROR",
  withReason("failed"),
);
export const ModuleLoadError = errorClass(
  "ModuleLoadError",
  "MODULE_LOAD_ERROR",
  withReason("failed to load"),
);

export const SchemaValidationError = errorClass(
  "SchemaValidationError",
  "SCHEMA_VALIDATION_ERROR",
  (message: string = "Validation failed", errors: unknown[] = [], options?: ErrorExtras) => [
    message,
    { errors },
    options,
  ],
);

export const ModuleTimeoutError = errorClass(
  "ModuleTimeoutError",
  "MODULE_TIMEOUT",
  (moduleId: string, timeoutMs: number, options?: ErrorExtras) => [
    `Module '${moduleId}' timed out after ${timeoutMs} ms.`,
    { moduleId, timeoutMs },
    options,
  ],
);

export const ACLDeniedError = errorClass(
  "ACLDeniedError",
  "ACL_DENIED",
  (callerId: string | null, targetId: string, options?: ErrorExtras) => [
    `Access denied: ${callerId ?? "@external"} may not call '${targetId}'.`,
    { callerId, targetId },
    options,
  ],
);
