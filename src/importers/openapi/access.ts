// Where an operation is sent, and where its key goes.
import type { Warn } from "../../core/logger.js";
import { asArray, asRecord, asText, type Fields, getOwn } from "../../core/values.js";
import type { Auth } from "../../remote/operation.js";
import type { Description } from "./description.js";
import { swaggerServer } from "./swagger.js";

function declaredServer(description: Description, servers: unknown): string {
  if (description.isSwagger) return swaggerServer(description.root, description.url);
  const { url, variables } = asRecord(asArray(servers)[0]);
  return (asText(url) || "/").replace(/\{([^}]+)\}/g, (whole, name) =>
    String(asRecord(getOwn(asRecord(variables), name)).default ?? whole),
  );
}

/** `--base-url` replaces the server. A bare origin completes a server that is only a path. */
export function baseUrlOf(
  description: Description,
  servers: unknown,
  chosen: string | undefined,
): string | undefined {
  const declared = declaredServer(description, servers);
  const completesPath =
    chosen !== undefined && new URL(chosen).pathname === "/" && /^\/(?!\/)/.test(declared);
  const [address, base] =
    chosen === undefined || completesPath ? [declared, chosen ?? description.url] : [chosen, undefined];
  const url = URL.canParse(address, base) && !address.includes("{") ? new URL(address, base) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url.origin + url.pathname.replace(/\/+$/, "") : undefined;
}

function authOfScheme({ type, scheme, name, in: place }: Fields): Auth | undefined {
  const kind = type === "http" ? String(scheme).toLowerCase() : type;
  if (kind === "bearer" || kind === "oauth2" || kind === "openIdConnect") return { type: "bearer" };
  if (kind === "basic") return { type: "basic" };
  return kind === "apiKey" && (place === "header" || place === "query" || place === "cookie")
    ? { type: place, name: String(name) }
    : undefined;
}

export function authOf(description: Description, security: unknown, warn: Warn): Auth {
  const { components, securityDefinitions } = description.root;
  const schemes = asRecord(securityDefinitions ?? asRecord(components).securitySchemes);
  const authOfName = (name: string) => authOfScheme(description.resolve(getOwn(schemes, name)));
  if (!Array.isArray(security))
    return (
      (Object.keys(schemes).length === 1 && authOfName(Object.keys(schemes).join())) || { type: "bearer" }
    );

  const choices = security
    .map((requirement) => Object.keys(asRecord(requirement)))
    .filter((names) => names.length > 0);
  const names = choices.sort((a, b) => a.length - b.length).find((each) => each.some(authOfName));
  const auth = names?.map(authOfName).find(Boolean);
  if (!auth && choices[0])
    warn(
      `The security scheme ${choices[0].join(" and ")} is not supported, so its operations are called without a key.`,
    );
  if (names && names.length > 1)
    warn(`Some operations need ${names.join(" and ")} together, but only one key can be sent.`);
  return auth ?? { type: "none" };
}
