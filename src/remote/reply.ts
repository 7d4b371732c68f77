// A server's reply as a module's result or error.
import { createError, type ModuleError } from "../core/errors.js";
import type { Warn } from "../core/logger.js";
import { truncate } from "../core/text.js";
import { asRecord, asText } from "../core/values.js";
import { decodeText, decodeWindows1252 } from "../input/encoding.js";
import { parseReply } from "../input/json.js";
import { InputProblem, readOrFail } from "../input/problem.js";
import { isJsonType, type Operation } from "./operation.js";
import type { Reply } from "./transport.js";

const MAX_QUOTED_LENGTH = 2000;

const badReply = (problem: string): ModuleError =>
  createError("HTTP_BAD_REPLY", `The server's reply cannot be read: ${problem}.`);

const typeOf = ({ headers }: Reply): string => headers["content-type"] ?? "";

function textOf(reply: Reply, warn: Warn): string {
  const charset = /charset="?([\w-]+)/i.exec(typeOf(reply))?.[1]?.toLowerCase() ?? "utf-8";
  if (/^(iso-8859-1|latin1|windows-1252)$/.test(charset)) return decodeWindows1252(reply.body);
  if (charset.startsWith("utf") || charset.includes("ascii"))
    return decodeText(reply.body, (warning) => warn(`The reply ${warning}.`));
  try {
    return new TextDecoder(charset, { fatal: true }).decode(reply.body);
  } catch {
    throw new InputProblem(`it is not the ${charset} text that it claims to be`);
  }
}

function jsonOf(reply: Reply): unknown {
  try {
    return parseReply(reply.body.toString().replace(/^\ufeff/, ""));
  } catch {
    return undefined;
  }
}

const quoteBody = ({ body }: Reply): string =>
  truncate(body.toString("utf8", 0, 4 * MAX_QUOTED_LENGTH).trim(), MAX_QUOTED_LENGTH);

function failureOf(reply: Reply): ModuleError {
  const { status, headers } = reply;
  const quoted = quoteBody(reply);
  const details = {
    status,
    body: (reply.body.length <= 32 * MAX_QUOTED_LENGTH ? jsonOf(reply) : undefined) ?? quoted,
  };
  const redirect = headers.location
    ? `, a redirect to ${headers.location.split("?")[0]} that is not safe to follow`
    : "";
  const message = `The server answered with status ${status}${redirect}${quoted ? `: ${quoted}` : "."}`;
  if (status !== 401 && status !== 403)
    return createError("HTTP_ERROR", message, { details, retryable: status === 429 || status >= 500 });
  const suggestion = "Give the API key with --api-key, APCORE_AUTH_API_KEY or 'config set auth.api_key'.";
  return createError("AUTHENTICATION_FAILED", `Authentication failed. ${message}`, { details, suggestion });
}

async function readMspReply(reply: Reply, warn: Warn): Promise<unknown> {
  const isOk = reply.status >= 200 && reply.status < 300;
  if (isOk && /^text\/csv/i.test(typeOf(reply))) {
    const { parse } = await import("csv-parse/sync");
    try {
      const [header = [], ...rows]: string[][] = parse(textOf(reply, warn), {
        skip_empty_lines: true,
        record_delimiter: ["\r\n", "\n", "\r"],
      });
      const names = header.map((name, index) =>
        header.indexOf(name) === index ? name : `${name}_${index + 1}`,
      );
      return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])));
    } catch (error) {
      throw badReply(`invalid CSV: ${(error as Error).message}`);
    }
  }
  const { status, data, error } = asRecord(jsonOf(reply));
  const message = asText(asRecord(error).message) ?? "the service gave no reason";
  if (reply.status === 401 || reply.status === 403) throw failureOf(reply);
  if (status === "invalidInput")
    throw createError("SCHEMA_VALIDATION_ERROR", `Validation failed: ${message}`);
  if (status === "failure")
    throw createError("MODULE_EXECUTE_ERROR", `The service failed: ${message}`, {
      details: { status: reply.status },
    });
  if (!isOk) throw failureOf(reply);
  if (status !== "success")
    throw badReply(`it has none of the protocol's statuses: ${truncate(quoteBody(reply), 200)}`);
  return data ?? {};
}

export async function readReply(
  reply: Reply,
  { protocol, accept = "" }: Operation,
  warn: Warn,
): Promise<unknown> {
  if (protocol === "msp") return readMspReply(reply, warn);
  if (reply.status < 200 || reply.status > 299) throw failureOf(reply);
  if (reply.body.length === 0) return {};
  const type = typeOf(reply);
  if (isJsonType(type)) return readOrFail(() => parseReply(textOf(reply, warn)), badReply);
  const isJsonPromised = accept !== "" && accept.split(",").every(isJsonType);
  const json = isJsonPromised || type === "" ? jsonOf(reply) : undefined;
  if (json !== undefined) return json;
  if (isJsonPromised)
    throw badReply(
      `JSON was promised, but it is ${type || "something else"}: ${truncate(quoteBody(reply), 200)}`,
    );
  const isText = /^text\/|[/+](xml|yaml|x-ndjson|javascript|x-www-form-urlencoded)\b/i.test(type);
  return isText
    ? { content_type: type, text: readOrFail(() => textOf(reply, warn), badReply) }
    : { content_type: type, base64: reply.body.toString("base64") };
}
