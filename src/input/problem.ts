import { isRecord } from "../core/values.js";

export const MAX_DEPTH = 128;

/** Text that cannot be read. Whoever asked for it adds its name and chooses the exit code. */
export class InputProblem extends Error {}

export function positionOf(text: string, offset: number): string {
  let line = 1;
  let lineStart = 0;
  for (const lineEnd of text.slice(0, offset).matchAll(/\r\n?|\n/g)) {
    line++;
    lineStart = lineEnd.index + lineEnd[0].length;
  }
  return `line ${line}, column ${offset - lineStart + 1}`;
}

export const tooDeep = (): InputProblem => new InputProblem(`nested more than ${MAX_DEPTH} levels deep`);

/** What becomes of an integer beyond 2^53-1: a bigint, an error, or the nearest number. */
export type BigIntegers = "keep" | "refuse" | "round";

export const BIG_INTEGER_PROBLEM =
  "is beyond 2^53-1, so JavaScript would round it; the module must take it as a string";

/** Says what a value is without showing it, since it may be secret. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return "null";
  if (Array.isArray(value)) return "an array";
  return isRecord(value) ? "an object" : typeof value === "bigint" ? "a number" : `a ${typeof value}`;
}

export function assertDepth(value: unknown, depth = 1): void {
  if (typeof value !== "object" || value === null) return;
  if (depth > MAX_DEPTH) throw tooDeep();
  for (const member of Object.values(value)) assertDepth(member, depth + 1);
}

/** Runs a reader, and turns its problem into the caller's kind of error. */
export function readOrFail<T>(read: () => T, fail: (problem: string) => Error): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputProblem ? fail(error.message) : error;
  }
}
