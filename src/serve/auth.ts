import { createHash, createPublicKey, type KeyObject, timingSafeEqual } from "node:crypto";
import { createIdentity, type Identity } from "../core/context.js";
import { configError, createError, messageOf } from "../core/errors.js";
import { asArray } from "../core/values.js";

export interface Credentials {
  token?: string;
  jwtSecret?: string;
  jwtPublicKey?: Buffer;
  issuer?: string;
  audience?: string;
}

/** From an Authorization header to who is calling. Rejects with `AUTHENTICATION_FAILED`. */
export type Authenticate = (header: string | undefined) => Promise<Identity>;

const refuse = (why: string) => createError("AUTHENTICATION_FAILED", `Authentication failed: ${why}.`);

/** Digests are all of one length, so comparing them says nothing about the token's. */
const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

const TOKEN_HOLDER = createIdentity("token", "service");

function readKey({ jwtSecret, jwtPublicKey }: Credentials): KeyObject | Buffer | undefined {
  if (jwtSecret && jwtPublicKey) throw configError("Give a JWT secret or a public key, not both.");
  try {
    return jwtPublicKey ? createPublicKey(jwtPublicKey) : jwtSecret ? Buffer.from(jwtSecret) : undefined;
  } catch (error) {
    throw configError(`The JWT public key is not a PEM key or certificate: ${messageOf(error)}`);
  }
}

/** Undefined when no credentials are set. */
export async function createAuthenticator(credentials: Credentials): Promise<Authenticate | undefined> {
  const { token, issuer, audience } = credentials;
  const key = readKey(credentials);
  if (!key && (issuer || audience))
    throw configError("A JWT issuer or audience needs APCORE_SERVE_JWT_SECRET or --jwt-public-key.");
  if (!key && !token) return undefined;
  const expected = token ? digest(token) : undefined;
  const jose = key && (await import("jose"));

  return async (header) => {
    const given = /^Bearer +(\S+) *$/i.exec(header ?? "")?.[1];
    if (!given) throw refuse("the request has no bearer token");
    if (expected && timingSafeEqual(digest(given), expected)) return TOKEN_HOLDER;
    if (!key || !jose) throw refuse("the token is wrong");
    // The kind of key decides the algorithms, so a public key can never pass for a shared secret.
    const { payload } = await jose.jwtVerify(given, key, { issuer, audience }).catch((error) => {
      throw refuse(
        error.code === "ERR_JWT_EXPIRED"
          ? "the token has expired"
          : error.claim
            ? `the token's ${error.claim} is wrong`
            : "the token's signature is missing or wrong",
      );
    });
    if (typeof payload.sub !== "string" || payload.sub === "") throw refuse("the token has no sub");
    const roles =
      typeof payload.roles === "string"
        ? [payload.roles]
        : asArray(payload.roles).filter((role) => typeof role === "string");
    return createIdentity(payload.sub, "user", roles);
  };
}
