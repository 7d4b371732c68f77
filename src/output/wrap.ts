import wrapAnsi from "wrap-ansi";

/** Every character is one column wide, so nothing needs measuring. */
function wrapAscii(line: string, width: number): string[] {
  if (line.length <= width) return [line];
  return [...line.matchAll(new RegExp(`(.{1,${width}})(?: +|$)|.{${width}}`, "g"))].map(([whole, fitting]) =>
    (fitting ?? whole).trimEnd(),
  );
}

/** Breaks at spaces, and inside a word only when it is too long for a line. */
export function wrap(text: string, width: number): string[] {
  return text.split("\n").flatMap((line) => {
    if (/^[ -~]*$/.test(line)) return wrapAscii(line, Math.max(width, 2));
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
