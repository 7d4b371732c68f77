// MCP over stdin and stdout. The SDK's own transport would round big integers and take a line of any length.
import type { Readable, Writable } from "node:stream";
import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
import { ErrorCode, JSONRPCMessageSchema } from "@modelcontextprotocol/sdk/types.js";
import { messageOf } from "../core/errors.js";
import { splitLines } from "../input/lines.js";
import { decodeStream } from "../input/text-stream.js";
import { MAX_REQUEST_BYTES, parseMessage } from "./http.js";
import { ENVELOPE_DEPTH } from "./mcp.js";

/** The ID of a request that cannot be read as a whole. The SDK writes it first or last. */
function salvageId(text: string): unknown {
  const found = /^\{(?:"jsonrpc":\s*"2.0",\s*)?"id":\s*(\d+|"[\w-]*")|"id":\s*(\d+|"[\w-]*")\}\s*$/.exec(
    text,
  );
  return found ? JSON.parse((found[1] ?? found[2]) as string) : null;
}

export class LineTransport implements Transport {
  onmessage: Transport["onmessage"];
  onclose: Transport["onclose"];

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
  ) {
    output.on("error", () => input.destroy());
  }

  async start(): Promise<void> {}

  /** Resolves when the client has closed its end. */
  async read(): Promise<void> {
    for await (const lines of splitLines(
      decodeStream(this.input, () => {}, "utf-8"),
      MAX_REQUEST_BYTES,
    )) {
      for (const { text, problem } of lines) if (problem || /\S/.test(text)) this.#receive(text, problem);
    }
  }

  #receive(text: string, problem: string | undefined): void {
    try {
      if (problem) throw new Error(`The message cannot be read: ${problem}.`);
      const { data } = JSONRPCMessageSchema.safeParse(parseMessage(Buffer.from(text), ENVELOPE_DEPTH));
      if (!data) throw new Error("The message is not JSON-RPC.");
      this.onmessage?.(data);
    } catch (error) {
      void this.send({
        jsonrpc: "2.0",
        id: salvageId(text),
        error: { code: ErrorCode.ParseError, message: messageOf(error) },
      });
    }
  }

  send(message: unknown): Promise<void> {
    return new Promise((resolve) => this.output.write(`${JSON.stringify(message)}\n`, () => resolve()));
  }

  /** Waits until what has been sent has gone out. */
  async close(): Promise<void> {
    await new Promise((resolve) => this.output.write("", resolve));
    this.onclose?.();
  }
}
