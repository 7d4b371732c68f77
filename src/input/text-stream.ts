// Text from a stream of bytes in any encoding that `decodeText` takes, a piece at a time.
import { isAscii, isUtf8 } from "node:buffer";
import type { Warn } from "../core/logger.js";
import {
  brokenUtf16,
  decodeWindows1252,
  detectEncoding,
  type Encoding,
  hasUtf8Sequences,
  WINDOWS_1252_WARNING,
} from "./encoding.js";

/** Stands for bytes that are not in the stream's encoding, so that only their record fails. No decoder yields it. */
const UNREADABLE = "\udfff";

export const isUnreadable = (text: string): boolean => text.includes(UNREADABLE) && /\p{Cs}/u.test(text);

type Decoder = (bytes: Buffer, isLast: boolean) => string;

function createUtf16Decoder(encoding: Encoding): Decoder {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (bytes, isLast) => {
    try {
      return decoder.decode(bytes, { stream: !isLast });
    } catch {
      throw brokenUtf16();
    }
  };
}

/** Where the last character starts, if it may go on in the next piece. */
function endOfWholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] as number;
    if (byte >= 0xc0) return bytes.length - back;
    if (byte < 0x80) break;
  }
  return bytes.length;
}

/** The first byte beyond ASCII decides between UTF-8 and Windows-1252. */
function createByteDecoder(warn: Warn, isKnownToBeUtf8: boolean): Decoder {
  let isLegacy: boolean | undefined = isKnownToBeUtf8 ? false : undefined;
  let held: Buffer = Buffer.alloc(0);
  const decodeLine = (latin1: string) => {
    const line = Buffer.from(latin1, "latin1");
    const isSound = isLegacy
      ? !hasUtf8Sequences(line) && !/[\0\x81\x8d\x8f\x90\x9d]/.test(latin1)
      : isUtf8(line);
    return !isSound
      ? latin1.replace(/[\0\x80-\xff]/g, UNREADABLE)
      : isLegacy
        ? decodeWindows1252(line)
        : line.toString();
  };
  return (piece, isLast) => {
    const all = held.length > 0 ? Buffer.concat([held, piece]) : piece;
    const bytes = all.subarray(0, isLast ? undefined : endOfWholeCharacters(all));
    held = all.subarray(bytes.length);
    if (isAscii(bytes)) return bytes.toString("latin1");
    const isValid = isUtf8(bytes);
    if (isLegacy === undefined) {
      isLegacy = !isValid && !hasUtf8Sequences(bytes);
      if (isLegacy) warn(WINDOWS_1252_WARNING);
    }
    return isValid && !isLegacy
      ? bytes.toString()
      : bytes.toString("latin1").replace(/[^\r\n]+/g, decodeLine);
  };
}

const BYTES_TO_DETECT = 4;

export async function* decodeStream(
  stream: AsyncIterable<Buffer | string>,
  warn: Warn,
  known?: "utf-8",
): AsyncGenerator<string> {
  let head = Buffer.alloc(0);
  let decode: Decoder | undefined;
  const start = (isLast: boolean) => {
    const encoding = known ?? detectEncoding(head);
    decode =
      encoding === "utf-8" ? createByteDecoder(warn, known !== undefined) : createUtf16Decoder(encoding);
    const hasMark = head.toString("latin1", 0, 3) === "\xef\xbb\xbf";
    return hasMark ? decode(head, isLast).slice(1) : decode(head, isLast);
  };
  for await (const piece of stream) {
    const bytes = typeof piece === "string" ? Buffer.from(piece) : piece;
    if (decode) yield decode(bytes, false);
    else {
      head = Buffer.concat([head, bytes]);
      if (head.length >= BYTES_TO_DETECT) yield start(false);
    }
  }
  yield decode ? decode(Buffer.alloc(0), true) : start(true);
}
