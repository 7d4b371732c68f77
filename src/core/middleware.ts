import type { Call } from "./call.js";
import { EXIT_CODES, exitCodeForError, type ModuleError } from "./errors.js";
import { runLimited } from "./execute.js";
import { toJsonValue } from "./json.js";
import type { Middleware } from "./ports.js";
import { type Awaitable, isRecord, isThenable } from "./values.js";

export function runBefore(call: Call): Awaitable<void> {
  const middleware = call.parts.middleware();
  if (isThenable(middleware) || middleware.length > 0) return enterAll(call, middleware);
}

async function enterAll(call: Call, middleware: Awaitable<readonly Middleware[]>): Promise<void> {
  for (const layer of await middleware) {
    call.enteredMiddleware = [layer, ...call.enteredMiddleware];
    const replaced = await runLimited(call, () => layer.before?.(call.id, call.inputs, call.context));
    if (isRecord(replaced)) call.inputs = replaced;
  }
}

export function runAfter(call: Call): Awaitable<void> {
  if (call.enteredMiddleware.length > 0) return leaveAll(call);
}

async function leaveAll(call: Call): Promise<void> {
  for (const layer of call.enteredMiddleware) {
    replaceOutput(
      call,
      await runLimited(call, () => layer.after?.(call.id, call.inputs, call.output, call.context)),
    );
  }
}

function replaceOutput(call: Call, output: unknown): boolean {
  if (output === undefined || output === null) return false;
  call.output = toJsonValue(output, "The result of a middleware");
  return true;
}

/** Whether a middleware turned the error into a result. They see a guard's refusal but cannot undo it. */
export async function recover(call: Call, error: ModuleError): Promise<boolean> {
  const isRecoverable = exitCodeForError(error) === EXIT_CODES.MODULE_FAILED && !call.hasStreamed;
  for (const layer of call.enteredMiddleware) {
    const output = await layer.onError?.(call.id, call.inputs, error, call.context);
    if (isRecoverable && replaceOutput(call, output)) return true;
  }
  return false;
}
