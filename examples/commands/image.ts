interface Size {
  /** Width in pixels. @integer @minimum 1 */
  width: number;
  /** The shape of the picture. */
  ratio?: "16:9" | "4:3" | "1:1";
}

/** Work out the height of a picture. */
export function height({ width, ratio = "16:9" }: Size) {
  const [across, down] = ratio.split(":").map(Number);
  return { width, height: Math.round((width * down) / across) };
}
