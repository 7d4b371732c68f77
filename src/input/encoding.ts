import { isUtf8 } from "node:buffer";
import type { Warn } from "../core/logger.js";
import { InputProblem } from "./problem.js";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const startsWith = (bytes: Uint8Array, ...mark: number[]): boolean =>
  mark.every((byte, index) => bytes[index] === byte);

const OTHER_FORMATS: [string, number[]][] = [
  ["UTF-32 text", [0xff, 0xfe, 0, 0]],
  ["UTF-32 text", [0, 0, 0xfe, 0xff]],
  ["a ZIP archive or an Excel workbook", [0x50, 0x4b, 3, 4]],
  ["an Excel 97-2003 workbook", [0xd0, 0xcf, 0x11, 0xe0]],
  ["gzip data", [0x1f, 0x8b]],
];

const notText = (what: string) => new InputProblem(`this is ${what}; save it as UTF-8 text`);

/** By the byte-order mark, else by where the zero bytes of ASCII characters lie. */
export function detectEncoding(bytes: Uint8Array): Encoding {
  for (const [name, mark] of OTHER_FORMATS) if (startsWith(bytes, ...mark)) throw notText(name);
  if (startsWith(bytes, 0xff, 0xfe)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff)) return "utf-16be";
  const head = bytes.subarray(0, 512);
  const zeros = head.reduce<[number, number]>(
    (counts, byte, index) => {
      if (byte === 0) counts[(index % 2) as 0 | 1]++;
      return counts;
    },
    [0, 0],
  );
  const [even, odd] = zeros;
  if (even + odd === 0 || (even + odd < 2 && head.length > 8)) return "utf-8";
  if (Math.min(even, odd) * 3 > Math.max(even, odd)) throw notText("UTF-32 text or binary data");
  return odd > even ? "utf-16le" : "utf-16be";
}

/** Bytes 0x80 to 0x9f. Node 20 decodes the `windows-1252` label as Latin-1, which lacks them. */
const WINDOWS_1252 = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";

export function decodeWindows1252(bytes: Buffer): string {
  const text = bytes
    .toString("latin1")
    .replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80] as string);
  if (text.includes("\0"))
    throw new InputProblem("the bytes are not UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
  return text;
}

/** Whether damaged UTF-8 is likelier than a code page, in which these pairs are all but unknown. */
export function hasUtf8Sequences(bytes: Buffer): boolean {
  return /[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}|\xf0[\x90-\xbf][\x80-\xbf]{2}/.test(
    bytes.toString("latin1"),
  );
}

export const WINDOWS_1252_WARNING = "is not UTF-8 and was read as Windows-1252";
const mixedEncodings = () =>
  new InputProblem("it mixes UTF-8 with bytes of another encoding; save it as UTF-8");
export const brokenUtf16 = () => new InputProblem("it starts as UTF-16 but is cut off or damaged");

/** Text from bytes, as any common editor or shell saves it. */
export function decodeText(bytes: Buffer, warn: Warn): string {
  const encoding = detectEncoding(bytes);
  if (encoding !== "utf-8") {
    try {
      return new TextDecoder(encoding, { fatal: true }).decode(bytes);
    } catch {
      throw brokenUtf16();
    }
  }
  if (isUtf8(bytes)) return bytes.toString("utf8", startsWith(bytes, 0xef, 0xbb, 0xbf) ? 3 : 0);
  if (hasUtf8Sequences(bytes)) throw mixedEncodings();
  const text = decodeWindows1252(bytes);
  warn(WINDOWS_1252_WARNING);
  return text;
}
