import path from "node:path";
import type { Warn } from "../core/logger.js";
import { type Awaitable, remember } from "../core/values.js";
import type { Cache } from "../store/cache.js";
import { shownPath } from "../store/files.js";
import { type Stamps, track } from "../store/stamps.js";
import { type Document, readDocument } from "./documents.js";

type Fail = (message: string) => Error;

/** Reads a project's JSON and YAML files, and remembers what was made of them. */
export class ProjectFiles {
  readonly #documents = new Map<string, Promise<Document>>();

  constructor(
    readonly cache: Cache,
    readonly cwd: string,
    readonly warn: Warn,
  ) {}

  nameOf(file: string): string {
    return shownPath(file, this.cwd);
  }

  /** A message with every path under the working folder made relative. */
  shorten(message: string): string {
    return path.dirname(this.cwd) === this.cwd ? message : message.replaceAll(this.cwd + path.sep, "");
  }

  /** Parsed once for as long as it is unchanged, however many modules it describes. */
  read(file: string, stamps: Stamps, fail: Fail): Promise<Document> {
    const stats = track(stamps, file);
    const version = `${stats?.ctimeMs} ${stats?.size} ${file}`;
    return remember(this.#documents, version, () =>
      readDocument(file, { name: this.nameOf(file), fail, warn: this.warn }),
    );
  }

  /** What `interpret` makes of a file. A warm run gets it, and the same warnings, without a parser. */
  async interpret<T>(
    kind: string,
    file: string,
    into: Stamps,
    fail: Fail,
    interpret: (document: Document, warn: Warn) => Awaitable<T>,
  ): Promise<T> {
    const name = this.nameOf(file);
    const { value, warnings } = await this.cache.derive(kind, `${file}\0${name}`, into, async (stamps) => {
      const warnings: string[] = [];
      const warn = (message: string) => void warnings.push(message);
      track(stamps, file);
      return { value: await interpret(await readDocument(file, { name, fail, warn }), warn), warnings };
    });
    for (const warning of warnings) this.warn(warning);
    return value;
  }
}
