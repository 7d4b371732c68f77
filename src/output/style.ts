import { Chalk, type ChalkInstance } from "chalk";
import wrapAnsi from "wrap-ansi";
import type { Screen } from "./render.js";

export const paintFor = ({ hasColor }: Screen): ChalkInstance => new Chalk({ level: hasColor ? 1 : 0 });

/** Breaks at spaces, and inside a word only when it is too long for a line. */
export function wrap(text: string, width: number): string[] {
  if (text.length <= width && /^[ -~]*$/.test(text)) return [text];
  return text.split("\n").flatMap((line) => {
    // The library takes quadratic time in the length of a line.
    const pieces = line.match(/.{1,4000}/gsu) ?? [""];
    const lines = pieces.flatMap((piece) =>
      wrapAnsi(piece, Math.max(width, 2), { hard: true, trim: false }).split("\n"),
    );
    return lines
      .map((wrapped, index) => (index > 0 ? wrapped.replace(/^ /, "") : wrapped).trimEnd())
      .filter((wrapped, index) => wrapped || index === 0);
  });
}
