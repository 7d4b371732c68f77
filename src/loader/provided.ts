// The packages that module files may import without installing them.
import { distFile, requireFromPackage } from "../package.js";
import * as sdk from "./sdk.js";

export const TYPEBOX = "@sinclair/typebox";

export const TYPEBOX_ENTRIES = [
  "",
  "/compiler",
  "/errors",
  "/parser",
  "/syntax",
  "/system",
  "/type",
  "/value",
].map((subpath) => TYPEBOX + subpath);

export const isProvided = (specifier: string): boolean =>
  specifier === "apcore-js" || specifier === "apcore-cli" || TYPEBOX_ENTRIES.includes(specifier);

/** Names that a promise, an interop helper or a printer probes for. */
const PROBES = ["then", "default", "__esModule", "toJSON"];

export function loadProvided(name: string): object {
  if (name.startsWith(TYPEBOX))
    return requireFromPackage(distFile(`typebox${name.slice(TYPEBOX.length).replace("/", "-")}.cjs`));
  return new Proxy(
    { ...sdk },
    {
      get(offered, member) {
        if (member in offered || typeof member === "symbol" || PROBES.includes(member))
          return Reflect.get(offered, member);
        throw new Error(
          `The built-in stand-in for '${name}' has no '${member}'; install ${name} in the project to use it`,
        );
      },
    },
  );
}
