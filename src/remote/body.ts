import path from "node:path";
import { createTraceId } from "../core/context.js";
import { usageError } from "../core/errors.js";
import { stringifyJson, toText } from "../core/json.js";
import { MIB } from "../core/text.js";
import { asRecord, type Fields, getOwn } from "../core/values.js";
import { readBytes } from "../input/documents.js";
import { type Body, type Encoding, isJsonType } from "./operation.js";
import { formPairs } from "./styles.js";

const MAX_UPLOAD_BYTES = 256 * MIB;

export interface Payload {
  contentType: string;
  bytes: Buffer;
}

const readUpload = (file: unknown, cwd: string): Promise<Buffer> =>
  readBytes(path.resolve(cwd, String(file)), MAX_UPLOAD_BYTES).catch((error) => {
    throw usageError(`Cannot send ${file}: ${error.message}.`);
  });

const encodingOf = (body: Body, name: string): Encoding => asRecord(getOwn(body.encoding ?? {}, name));

/** As browsers do, so that a name cannot end its header. */
const quoteName = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;

async function encodePart(
  name: string,
  value: unknown,
  isFile: boolean,
  { content_type: declared }: Encoding,
  cwd: string,
): Promise<Buffer[]> {
  const type =
    declared
      ?.split(",")[0]
      ?.trim()
      .replace(/.*\*.*/, "") ||
    (isFile ? "application/octet-stream" : typeof value === "object" ? "application/json" : "");
  const fileName = isFile ? `; filename=${quoteName(path.basename(String(value)))}` : "";
  const head = `Content-Disposition: form-data; name=${quoteName(name)}${fileName}\r\n${type && `Content-Type: ${type}\r\n`}\r\n`;
  const content = isFile
    ? await readUpload(value, cwd)
    : Buffer.from(isJsonType(type) ? stringifyJson(value) : toText(value));
  return [Buffer.from(head), content, Buffer.from("\r\n")];
}

async function encodeMultipart(fields: Fields, body: Body, cwd: string): Promise<Payload> {
  const boundary = `apcore-${createTraceId()}`;
  const pieces: Buffer[] = [];
  for (const [name, value] of Object.entries(fields)) {
    const encoding = encodingOf(body, name);
    const isJoined = Array.isArray(value) && encoding.explode === false;
    for (const item of isJoined ? [value.map(toText).join(",")] : Array.isArray(value) ? value : [value]) {
      pieces.push(
        Buffer.from(`--${boundary}\r\n`),
        ...(await encodePart(name, item, body.files?.includes(name) ?? false, encoding, cwd)),
      );
    }
  }
  return {
    contentType: `multipart/form-data; boundary=${boundary}`,
    bytes: Buffer.concat([...pieces, Buffer.from(`--${boundary}--\r\n`)]),
  };
}

/** `rest` is the input without the parameters. Only what the user gave is sent. */
export async function encodeBody(body: Body, rest: Fields, cwd: string): Promise<Payload | undefined> {
  const { content_type: contentType, property, renamed = {} } = body;
  const fields = Object.entries(rest).map(([name, member]) => [getOwn(renamed, name) ?? name, member]);
  const value = property === undefined ? Object.fromEntries(fields) : getOwn(rest, property);
  if (value === undefined || (fields.length === 0 && !body.required)) return undefined;
  if (property !== undefined && body.files?.includes(property))
    return { contentType, bytes: await readUpload(value, cwd) };
  if (contentType.startsWith("multipart/")) return encodeMultipart(asRecord(value), body, cwd);
  if (contentType.startsWith("application/x-www-form-urlencoded") && typeof value === "object") {
    const pairs = Object.entries(asRecord(value)).flatMap(([name, member]) =>
      formPairs(name, member, encodingOf(body, name)),
    );
    return { contentType, bytes: Buffer.from(pairs.join("&")) };
  }
  return { contentType, bytes: Buffer.from(isJsonType(contentType) ? stringifyJson(value) : toText(value)) };
}
