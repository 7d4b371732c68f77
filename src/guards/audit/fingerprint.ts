import path from "node:path";
import { hmac } from "@noble/hashes/hmac";
import { sha256 } from "@noble/hashes/sha2";
import { type Environment, readOrCreateKey, stateFolder } from "../../store/files.js";

/** Up to here, hashing in JavaScript is quicker than loading `node:crypto`. */
const SCRIPT_BUDGET_BYTES = 16_384;

export type Fingerprint = (text: string) => string;

export const readAuditKey = (env: Environment): Buffer =>
  readOrCreateKey(path.join(stateFolder(env), "audit.key"));

/** HMAC-SHA-256 under a key, so that equal inputs match and none can be guessed. */
export function createFingerprint(key: Buffer): Fingerprint {
  let spent = 0;
  return (text) => {
    spent += text.length + 1024;
    if (spent <= SCRIPT_BUDGET_BYTES)
      return Buffer.from(hmac(sha256, key, Buffer.from(text))).toString("hex");
    return process.getBuiltinModule("node:crypto").createHmac("sha256", key).update(text).digest("hex");
  };
}
