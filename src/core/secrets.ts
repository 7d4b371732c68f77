import { type Fields, mapLeaves } from "./values.js";

export const MASK = "***REDACTED***";

/** Shorter text is too likely to be part of something else. */
const MIN_SECRET_LENGTH = 3;

/** The texts that masking hid, as written and as JSON or a URL would spell them, longest first. */
export function hiddenTexts(value: unknown, masked: unknown): string[] {
  const found = new Set<string>();
  const collect = (leaf: unknown) => {
    const text = String(leaf);
    if (text.length < MIN_SECRET_LENGTH || leaf === null || typeof leaf === "boolean") return leaf;
    found.add(text).add(JSON.stringify(text).slice(1, -1));
    found.add(encodeURIComponent(Buffer.from(text).toString()));
    return leaf;
  };
  const compare = (plain: unknown, shown: unknown) => {
    if (plain === shown) return;
    if (shown === MASK) mapLeaves(plain, collect);
    else for (const [key, member] of Object.entries(plain as Fields)) compare(member, (shown as Fields)[key]);
  };
  compare(value, masked);
  return [...found].sort((a, b) => b.length - a.length);
}

/** Removes secrets from every text in a value. */
export function scrub<T>(value: T, secrets: readonly string[]): T {
  if (secrets.length === 0) return value;
  return mapLeaves(value, (leaf) => {
    if (typeof leaf === "string")
      return secrets.reduce((text, secret) => text.replaceAll(secret, MASK), leaf);
    return secrets.includes(String(leaf)) ? MASK : leaf;
  }) as T;
}
