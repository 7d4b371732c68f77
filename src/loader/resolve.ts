// What an import means, as TypeScript and Node would see it.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { matchesWildcard } from "../core/text.js";
import type { Fields } from "../core/values.js";
import { PACKAGE_ROOT, requireAt, TYPEBOX_VERSION } from "../package.js";
import { foldersUpFrom, realPath } from "../store/files.js";
import { type Stamps, track } from "../store/stamps.js";
import { isProvided, TYPEBOX } from "./provided.js";
import { type Link, SOURCE_FILE } from "./units.js";

export interface Tsconfig {
  compilerOptions: Fields;
  baseUrl?: string;
  /** With absolute targets. */
  paths: Record<string, string[]>;
}

export const NO_TSCONFIG: Tsconfig = { compilerOptions: {}, paths: {} };

const ENDINGS = [".ts", ".mts", ".tsx", ".js", ".mjs", ".cjs", ".json"];

/** The file that a path stands for: as written, with a TypeScript ending for a JavaScript one, or completed. */
export function findSourceFile(written: string, stamps: Stamps): string | undefined {
  const asTypeScript = /\.[mc]?jsx?$/.test(written)
    ? [written.replace(/js(x?)$/, "ts$1"), written.replace(/js$/, "tsx")]
    : [];
  const completed = [written, path.join(written, "index")].flatMap((stem) =>
    ENDINGS.map((ending) => stem + ending),
  );
  const found = [written, ...asTypeScript, ...completed].find((file) => track(stamps, file)?.isFile());
  return found && realPath(found);
}

function aliasTargets(specifier: string, { paths, baseUrl }: Tsconfig): string[] {
  const patterns = Object.keys(paths).filter((pattern) => matchesWildcard(pattern, specifier));
  const best = specifier in paths ? specifier : patterns.sort((a, b) => b.indexOf("*") - a.indexOf("*"))[0];
  const [before = "", after = ""] = best?.split("*") ?? [];
  const middle = specifier.slice(before.length, specifier.length - after.length);
  const targets =
    best === undefined ? [] : (paths[best] ?? []).map((target) => target.replace("*", () => middle));
  return baseUrl ? [...targets, path.join(baseUrl, specifier)] : targets;
}

const packageNameOf = (specifier: string): string =>
  specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");

function findPackage(name: string, from: string, stamps: Stamps): string | undefined {
  for (const folder of foldersUpFrom(path.dirname(from))) {
    const candidate = path.join(folder, "node_modules", name);
    if (track(stamps, `${candidate}${path.sep}package.json`)) return realPath(candidate);
  }
  return undefined;
}

/** Unbundled, TypeBox takes longer to load than Node does. Any other version is bundled once into the cache. */
function linkTypeBox(specifier: string, folder: string): Link {
  const file = path.join(folder, "package.json");
  const isOurs = JSON.parse(fs.readFileSync(file, "utf8")).version === TYPEBOX_VERSION;
  return isOurs ? { kind: "provided", name: specifier } : { kind: "unit", file, member: specifier };
}

/** A linked package, or a `#name` of the project's own, may be TypeScript that Node cannot load. */
function findLinkedSource(specifier: string, from: string, stamps: Stamps): string | undefined {
  try {
    const file = requireAt(from).resolve(specifier);
    track(stamps, file);
    return /\.[mc]?tsx?$/.test(file) || (specifier.startsWith("#") && !file.includes("node_modules"))
      ? file
      : undefined;
  } catch {
    return undefined;
  }
}

function linkPackage(specifier: string, from: string, stamps: Stamps): Link {
  const name = packageNameOf(specifier);
  const folder = findPackage(name, from, stamps);
  if (isProvided(specifier) && (!folder || folder === PACKAGE_ROOT))
    return { kind: "provided", name: specifier };
  if (isProvided(specifier) && folder && name === TYPEBOX) return linkTypeBox(specifier, folder);
  const file = folder?.includes("node_modules") ? undefined : findLinkedSource(specifier, from, stamps);
  return file ? { kind: "unit", file } : { kind: "native", specifier, folder };
}

export function resolveImport(specifier: string, from: string, tsconfig: Tsconfig, stamps: Stamps): Link {
  if (specifier.startsWith("node:") || specifier.startsWith("data:")) return { kind: "native", specifier };
  const isPath = /^(\.\.?(\/|$)|file:)/.test(specifier) || path.isAbsolute(specifier);
  const written = specifier.startsWith("file:") ? fileURLToPath(specifier) : specifier;
  for (const candidate of isPath
    ? [path.resolve(path.dirname(from), written)]
    : aliasTargets(specifier, tsconfig)) {
    const file = findSourceFile(candidate, stamps);
    if (file)
      return SOURCE_FILE.test(file) || file.endsWith(".json")
        ? { kind: "unit", file }
        : { kind: "native", specifier: file };
  }
  if (isPath) return { kind: "missing", problem: `Cannot find '${specifier}'` };
  return process.getBuiltinModule(specifier)
    ? { kind: "native", specifier }
    : linkPackage(specifier, from, stamps);
}
