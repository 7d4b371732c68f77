import { now } from "../core/cancel.js";
import type { Output } from "./io.js";

const QUIET_MS = 300;
const REDRAW_MS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** A progress bar on a terminal, shown only once the work has proved slow. */
export class Progress {
  #nextDrawAt = now() + QUIET_MS;
  #isShown = false;

  constructor(private readonly output: Output) {}

  /** `fraction` is undefined when the end is not known. */
  update(fraction: number | undefined, describe: () => string): void {
    if (!this.output.isTerminal || now() < this.#nextDrawAt) return;
    const columns = this.output.columns ?? 80;
    const width = Math.min(30, Math.floor(columns / 4));
    const filled = Math.round(Math.min(fraction ?? 0, 1) * width);
    const bar =
      fraction === undefined
        ? ""
        : `[${"#".repeat(filled)}${"-".repeat(width - filled)}] ${Math.floor(Math.min(fraction, 1) * 100)}% `;
    this.output.write(CLEAR_LINE + (bar + describe()).slice(0, columns - 1));
    this.#nextDrawAt = now() + REDRAW_MS;
    this.#isShown = true;
  }

  clear(): void {
    if (this.#isShown) this.output.write(CLEAR_LINE);
    this.#isShown = false;
  }
}
