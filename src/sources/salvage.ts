import fs from "node:fs";
import { MAX_FILE_BYTES } from "../input/documents.js";
import { decodeText } from "../input/encoding.js";

/** The text of a file that failed to load, or nothing if even that cannot be had. */
export function salvageText(file: string): string {
  try {
    return fs.statSync(file).size > 4 * MAX_FILE_BYTES ? "" : decodeText(fs.readFileSync(file), () => {});
  } catch {
    return "";
  }
}
