import fs from "node:fs";
import path from "node:path";
import type { Awaitable } from "../core/values.js";
import { BUILD_ID } from "../package.js";
import { type Environment, homeFolder, writeAtomically } from "./files.js";
import { pruneCache } from "./prune.js";
import { areCurrent, type Stamps, statOf } from "./stamps.js";

function cacheRoot(env: Environment): string {
  const { XDG_CACHE_HOME: chosen, LOCALAPPDATA: appData } = env;
  if (chosen && path.isAbsolute(chosen)) return path.join(chosen, "apcore-cli");
  if (process.platform === "win32" && appData) return path.join(appData, "apcore-cli", "Cache");
  return path.join(
    homeFolder(env),
    process.platform === "darwin" ? "Library/Caches" : ".cache",
    "apcore-cli",
  );
}

/** FNV-1a, four bytes at a time. It finds damage and names files; `node:crypto` is slow to load. */
function checksum(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let hash = 0x811c9dc5 ^ bytes.length;
  let offset = 0;
  for (; offset + 4 <= bytes.length; offset += 4) {
    hash = Math.imul(hash ^ view.getInt32(offset), 0x01000193);
    hash ^= hash >>> 15;
  }
  for (; offset < bytes.length; offset++) hash = Math.imul(hash ^ view.getUint8(offset), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

export const shortHash = (text: string): string => checksum(Buffer.from(text));

const CHECKSUM_LENGTH = 8;

/** JSON values on disk. Whatever goes wrong with it is a miss, never an error. */
export class Cache {
  readonly #root: string;
  #isTrusted: boolean | undefined;
  #isWritable = true;
  #hasPruned = false;

  constructor(env: Environment) {
    this.#root = cacheRoot(env);
  }

  /** Cached code is run, so a folder that someone else can write to is not used. */
  get #isUsable(): boolean {
    if (this.#isTrusted !== undefined) return this.#isTrusted;
    const stats = statOf(this.#root);
    const user = process.getuid?.();
    this.#isTrusted = !stats || user === undefined || (stats.uid === user && (stats.mode & 0o022) === 0);
    return this.#isTrusted;
  }

  #fileOf(kind: string, key: string): string {
    return `${this.#root}${path.sep}${BUILD_ID}${path.sep}${kind}-${shortHash(key)}`;
  }

  read<T>(kind: string, key: string): T | undefined {
    const file = this.#fileOf(kind, key);
    // Asked first, since building the error of a failed read costs more.
    if (!this.#isUsable || !fs.existsSync(file)) return undefined;
    try {
      const bytes = fs.readFileSync(file);
      if (bytes.toString("latin1", 0, CHECKSUM_LENGTH) !== checksum(bytes.subarray(CHECKSUM_LENGTH)))
        return undefined;
      const [storedKey, value] = JSON.parse(bytes.toString("utf8", CHECKSUM_LENGTH));
      return storedKey === key ? value : undefined;
    } catch {
      return undefined;
    }
  }

  write(kind: string, key: string, value: unknown): void {
    if (!this.#isUsable || !this.#isWritable) return;
    try {
      const body = JSON.stringify([key, value]);
      writeAtomically(this.#fileOf(kind, key), shortHash(body) + body, {
        isPrivate: true,
        isDisposable: true,
      });
      if (!this.#hasPruned) pruneCache(this.#root);
      this.#hasPruned = true;
    } catch {
      this.#isWritable = false;
    }
  }

  /** The result of `build`, kept until one of the files that it tracked changes. They are added to `into`. */
  async derive<T>(
    kind: string,
    key: string,
    into: Stamps,
    build: (stamps: Stamps) => Awaitable<T>,
  ): Promise<T> {
    const stored = this.read<{ stamps: Stamps; value: T }>(kind, key);
    if (stored && areCurrent(stored.stamps)) {
      Object.assign(into, stored.stamps);
      return stored.value;
    }
    const stamps: Stamps = {};
    try {
      const value = await build(stamps);
      this.write(kind, key, { stamps, value });
      return value;
    } finally {
      Object.assign(into, stamps);
    }
  }
}
