// One HTTP exchange, with its redirects and retries. `fetch` would add half of Node's start-up time.
import http from "node:http";
import { type CancelToken, sleep, untilCancelled } from "../core/cancel.js";
import { codeOf, createError, ModuleError, messageOf } from "../core/errors.js";
import { MIB } from "../core/text.js";
import { readStream, TooLarge } from "../input/documents.js";
import { VERSION } from "../package.js";

export interface Request {
  method: string;
  /** Its path and query are sent as they are written. */
  url: string;
  headers: Record<string, string>;
  body?: Buffer;
  cancelToken: CancelToken;
  /** It may be sent more than once. */
  isRepeatable?: boolean;
}

export interface Reply {
  status: number;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
}

const MAX_REPLY_BYTES = 64 * MIB;
const MAX_REDIRECTS = 5;
const MAX_ATTEMPTS = 3;
const FIRST_BACKOFF_MS = 200;
const MAX_RETRY_AFTER_MS = 20_000;
const RETRIED_STATUSES = [408, 429, 500, 502, 503, 504];

/** All that follows a redirect to another origin. */
const HARMLESS_HEADERS = ["accept", "traceparent"];

const REASONS = new Map<unknown, string>([
  ["ECONNREFUSED", "the connection was refused"],
  ["ECONNRESET", "the connection was cut off before the reply was complete"],
  ["ENOTFOUND", "the host was not found"],
]);

async function decompress(body: Buffer, encoding = "identity"): Promise<Buffer> {
  if (encoding === "identity" || body.length === 0) return body;
  const zlib = await import("node:zlib");
  return readStream(
    (encoding === "br" ? zlib.createBrotliDecompress() : zlib.createUnzip()).end(body),
    MAX_REPLY_BYTES,
  );
}

async function exchange({ method, url, headers, body, cancelToken }: Request): Promise<Reply> {
  cancelToken.check();
  const target = new URL(url);
  const client = target.protocol === "https:" ? await import("node:https") : http;
  const path = url.replace(/^[^/]*\/\/[^/?]*\/?/, "/");
  const length = body && { "content-length": body.length };
  const request = client.request(target, {
    method,
    path,
    headers: { "user-agent": `apcore-cli/${VERSION}`, ...headers, ...length },
  });
  const stopListening = cancelToken.onCancel((reason) => request.destroy(reason));
  try {
    const response = await new Promise<http.IncomingMessage>((resolve, reject) =>
      request.on("response", resolve).on("error", reject).end(body),
    );
    const bytes = await readStream(response, MAX_REPLY_BYTES);
    return {
      status: response.statusCode ?? 0,
      headers: response.headers,
      body: await decompress(bytes, response.headers["content-encoding"]),
    };
  } catch (error) {
    request.destroy();
    cancelToken.check();
    if (error instanceof TooLarge)
      throw createError("OUTPUT_TOO_LARGE", `The reply from ${target.origin} is ${error.message}.`);
    const message = `The request to ${target.origin} failed: ${REASONS.get(codeOf(error)) ?? messageOf(error)}.`;
    throw createError("HTTP_REQUEST_FAILED", message, { cause: error });
  } finally {
    stopListening();
  }
}

function redirected(request: Request, { status, headers: { location } }: Reply): Request | undefined {
  if (![301, 302, 303, 307, 308].includes(status) || !location || !URL.canParse(location, request.url))
    return undefined;
  const target = new URL(location, request.url);
  const isSameOrigin = target.origin === new URL(request.url).origin;
  const { "content-type": _, ...withoutBody } = request.headers;
  const next =
    status === 303 && request.method !== "HEAD"
      ? { ...request, method: "GET", body: undefined, headers: withoutBody }
      : request;
  const isReadOnly = next.method === "GET" || next.method === "HEAD";
  if (!/^https?:$/.test(target.protocol) || !(isReadOnly || (request.isRepeatable && isSameOrigin)))
    return undefined;
  const headers = Object.entries(next.headers).filter(
    ([name]) => isSameOrigin || HARMLESS_HEADERS.includes(name),
  );
  return {
    ...next,
    url: target.origin + target.pathname + target.search,
    headers: Object.fromEntries(headers),
  };
}

async function followRedirects(first: Request): Promise<Reply> {
  for (let [request, count] = [first, 0]; ; count++) {
    const reply = await exchange(request);
    const next = count < MAX_REDIRECTS ? redirected(request, reply) : undefined;
    if (!next) return reply;
    request = next;
  }
}

/** Undefined when trying again would not help, or the server asks for too long a wait. */
function retryDelay(outcome: Reply | ModuleError, attempt: number): number | undefined {
  const backoff = FIRST_BACKOFF_MS * 2 ** (attempt - 1) * (1 + Math.random() / 4);
  if (outcome instanceof ModuleError) return outcome.code === "HTTP_REQUEST_FAILED" ? backoff : undefined;
  const asked = outcome.headers["retry-after"]?.trim() ?? "";
  const askedMs = /^\d+$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now() || 0;
  return RETRIED_STATUSES.includes(outcome.status) && askedMs <= MAX_RETRY_AFTER_MS
    ? Math.max(askedMs, backoff)
    : undefined;
}

export async function send(request: Request): Promise<Reply> {
  for (let attempt = 1; ; attempt++) {
    const outcome = await followRedirects(request).catch((error) =>
      error instanceof ModuleError ? error : Promise.reject(error),
    );
    const delay = request.isRepeatable && attempt < MAX_ATTEMPTS ? retryDelay(outcome, attempt) : undefined;
    if (delay === undefined) return outcome instanceof ModuleError ? Promise.reject(outcome) : outcome;
    await untilCancelled(sleep(delay), request.cancelToken);
  }
}
