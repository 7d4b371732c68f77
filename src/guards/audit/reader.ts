// Reads the audit log a block at a time, so that its size costs no memory.
import fs from "node:fs";
import { codeOf, configError } from "../../core/errors.js";
import { isRecord } from "../../core/values.js";
import { fileProblem } from "../../store/files.js";
import type { AuditLine } from "./line.js";

const BLOCK_BYTES = 64 * 1024;
const MAX_LINE_BYTES = 16 * BLOCK_BYTES;
const LINE_FEED = 0x0a;

/** Writers' clocks and buffers put lines a little out of order, so one old line is not the end. */
const OLD_LINES_TO_STOP = 2000;

export interface TimedLine {
  line: AuditLine;
  timeMs: number;
}

/** Undefined for a torn or foreign line. */
function parseAuditLine(text: string): TimedLine | undefined {
  try {
    const line = JSON.parse(text.trim());
    const timeMs =
      isRecord(line) && typeof line.module_id === "string" ? Date.parse(String(line.timestamp)) : Number.NaN;
    return Number.isNaN(timeMs) ? undefined : { line: line as unknown as AuditLine, timeMs };
  } catch {
    return undefined;
  }
}

function* blocksOf(file: string, isBackwards: boolean): Generator<Buffer> {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, "r");
    const { size } = fs.fstatSync(descriptor);
    const block = Buffer.allocUnsafe(BLOCK_BYTES);
    for (let done = 0; done < size; done += BLOCK_BYTES) {
      const length = Math.min(BLOCK_BYTES, size - done);
      yield block.subarray(
        0,
        fs.readSync(descriptor, block, 0, length, isBackwards ? size - done - length : done),
      );
    }
  } catch (error) {
    if (codeOf(error) !== "ENOENT")
      throw configError(`Cannot read the audit log ${file}: ${fileProblem(error)}.`);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

function* linesOf(file: string, isBackwards: boolean): Generator<TimedLine> {
  let partial = Buffer.alloc(0);
  const parse = (bytes: Buffer) =>
    bytes
      .toString()
      .split("\n")
      .flatMap((text) => (text && parseAuditLine(text)) || []);
  for (const block of blocksOf(file, isBackwards)) {
    const bytes = Buffer.concat(isBackwards ? [block, partial] : [partial, block]);
    const cut = isBackwards ? bytes.indexOf(LINE_FEED) : bytes.lastIndexOf(LINE_FEED);
    if (cut >= 0) yield* isBackwards ? parse(bytes.subarray(cut)).reverse() : parse(bytes.subarray(0, cut));
    partial = cut < 0 ? bytes : isBackwards ? bytes.subarray(0, cut) : bytes.subarray(cut);
    if (partial.length > MAX_LINE_BYTES) partial = Buffer.alloc(0);
  }
  yield* parse(partial);
}

export const oldestFirst = (file: string): Iterable<TimedLine> => linesOf(file, false);

/** Stops reading where the period ends, so its time does not depend on what came before. */
export function* newestFirst(file: string, sinceMs = Number.NEGATIVE_INFINITY): Generator<TimedLine> {
  let oldInARow = 0;
  for (const timed of linesOf(file, true)) {
    oldInARow = timed.timeMs < sinceMs ? oldInARow + 1 : 0;
    if (oldInARow === 0) yield timed;
    else if (oldInARow >= OLD_LINES_TO_STOP) return;
  }
}
