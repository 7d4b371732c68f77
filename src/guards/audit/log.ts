import path from "node:path";
import type { Config } from "../../config/config.js";
import { configError, exitCodeForError } from "../../core/errors.js";
import { MAX_ID_LENGTH } from "../../core/ids.js";
import { canonicalJson, stringifyJson } from "../../core/json.js";
import type { Warn } from "../../core/logger.js";
import type { Auditor, CallRecord } from "../../core/ports.js";
import { truncate } from "../../core/text.js";
import type { Fields } from "../../core/values.js";
import { type Environment, fileProblem, stateFolder } from "../../store/files.js";
import { createFingerprint, type Fingerprint, readAuditKey } from "./fingerprint.js";
import { LineFile } from "./line-file.js";

/** One line of the log. The other apcore CLIs write the first seven members. */
export interface AuditLine {
  timestamp: string;
  user: string;
  module_id: string;
  input_hash: string;
  status: "success" | "error";
  exit_code: number;
  duration_ms: number;
  trace_id?: string;
  project?: string;
  caller_id?: string | null;
  error_code?: string | null;
  approval?: string | null;
  acl_rule?: string | null;
  change?: Fields;
}

export const auditFileOf = (config: Config, env: Environment): string =>
  config.get("audit.path") ?? path.join(stateFolder(env), "audit.jsonl");

const MAX_GATHERED_LENGTH = 64_000;

export class AuditLog implements Auditor {
  readonly #file: LineFile;
  readonly #isRequired: boolean;
  #fingerprint: Fingerprint | undefined;
  #pending = "";
  #isGathering = false;
  #clock = { ms: 0, text: "" };

  constructor(
    private readonly config: Config,
    private readonly env: Environment,
    private readonly warn: Warn,
  ) {
    this.#file = new LineFile(auditFileOf(config, env));
    this.#isRequired = config.get("audit.required");
  }

  /** Why the log cannot be written, if it cannot. */
  problem(): string | undefined {
    try {
      return void this.#file.assertWritable();
    } catch (error) {
      return this.#describe(error);
    }
  }

  begin(inputs: unknown): string {
    const problem = this.#isRequired && this.problem();
    if (problem) throw configError(`${problem} audit.required is set, so nothing was run.`);
    this.#fingerprint ??= createFingerprint(this.#readKey());
    try {
      return this.#fingerprint(canonicalJson(inputs));
    } catch {
      // A module passed another something with no JSON form. The attempt is logged all the same.
      return this.#fingerprint("");
    }
  }

  record(call: CallRecord): void {
    const { error } = call;
    const line: AuditLine = {
      timestamp: this.#timestamp(),
      user: call.identity.id,
      module_id: truncate(String(call.moduleId), MAX_ID_LENGTH),
      input_hash: call.inputHash,
      status: error && error.code !== "OUTPUT_CLOSED" ? "error" : "success",
      exit_code: error ? exitCodeForError(error) : 0,
      duration_ms: Math.round(call.durationMs),
      trace_id: call.traceId,
      project: this.config.projectFolder,
      caller_id: call.callerId,
      error_code: error ? truncate(error.code, 100) : null,
      approval: call.approval ?? null,
      acl_rule: call.aclRule ?? null,
      change: call.change,
    };
    const isFirst = this.#pending === "";
    this.#pending += `${stringifyJson(line)}\n`;
    if (!this.#isGathering || this.#pending.length > MAX_GATHERED_LENGTH) this.flush();
    else if (isFirst) setImmediate(() => this.flush());
  }

  /** For a batch: the lines of one turn of the event loop share a write. */
  gather(): void {
    this.#isGathering = !this.#isRequired;
  }

  flush(): void {
    const lines = this.#pending;
    this.#pending = "";
    try {
      if (lines) this.#file.append(lines);
    } catch (error) {
      if (this.#isRequired)
        throw configError(`${this.#describe(error)} The call has been made, but is not logged.`);
      this.warn(this.#describe(error));
    }
  }

  close(): void {
    this.flush();
    this.#file.close();
  }

  #describe(error: unknown): string {
    return `Cannot write the audit log ${this.#file.file}: ${fileProblem(error)}.`;
  }

  #timestamp(): string {
    const ms = Date.now();
    if (ms !== this.#clock.ms) this.#clock = { ms, text: new Date(ms).toISOString() };
    return this.#clock.text;
  }

  #readKey(): Buffer {
    try {
      return readAuditKey(this.env);
    } catch (error) {
      this.warn(
        `Cannot use the audit key in ${stateFolder(this.env)}: ${fileProblem(error)}. Input hashes will not match those of other runs.`,
      );
      return process.getBuiltinModule("node:crypto").randomBytes(32);
    }
  }
}
