import type { Readable, Writable } from "node:stream";
import type { CancelToken } from "../core/cancel.js";
import { createError } from "../core/errors.js";

export interface Keyboard {
  input: Readable;
  output: Writable;
  close(): void;
}

/** A person at a terminal, who can be asked even while stdin is a pipe. */
export interface Person {
  /** Undefined when no one can answer. */
  openKeyboard(): Keyboard | undefined;
  /** From now on a signal cancels this token, and no longer ends the process at once. */
  trapSignals(): CancelToken;
}

export interface PromptContext {
  input: Readable;
  output: Writable;
  signal: AbortSignal;
}

export const interrupted = () => createError("INTERRUPTED", "Interrupted.");

const END_OF_INPUT = 4;

/** Runs prompts on the keyboard. Ctrl-C and Ctrl-D interrupt, and `stop` rejects with its own reason. */
export async function converse<T>(
  keyboard: Keyboard,
  stop: AbortSignal,
  ask: (context: PromptContext) => Promise<T>,
): Promise<T> {
  const { input, output } = keyboard;
  const hangUp = new AbortController();
  const signal = AbortSignal.any([stop, hangUp.signal]);
  input.on(
    "keypress",
    (text: string | undefined) => text?.charCodeAt(0) === END_OF_INPUT && hangUp.abort(interrupted()),
  );
  input.once("end", () => hangUp.abort(interrupted()));
  try {
    return await ask({ input, output, signal });
  } catch (error) {
    if (signal.aborted) throw signal.reason;
    throw (error as Error).name === "ExitPromptError" ? interrupted() : error;
  } finally {
    keyboard.close();
  }
}
