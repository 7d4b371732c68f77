// The parts of a tsconfig.json that change what a file compiles to, or what an import means.
import fs from "node:fs";
import path from "node:path";
import { type ParseError, parse, printParseErrorCode } from "jsonc-parser";
import { loadError } from "../core/errors.js";
import { asRecord, asText, type Fields } from "../core/values.js";
import { decodeText } from "../input/encoding.js";
import { positionOf } from "../input/problem.js";
import { foldersUpFrom } from "../store/files.js";
import { type Stamps, track } from "../store/stamps.js";
import type { Tsconfig } from "./resolve.js";

const COMPILE_OPTIONS = `experimentalDecorators useDefineForClassFields target verbatimModuleSyntax
  jsx jsxFactory jsxFragmentFactory jsxImportSource`.split(/\s+/);

function findParent(specifier: string, folder: string, stamps: Stamps): string | undefined {
  const isPath = specifier.startsWith(".") || path.isAbsolute(specifier);
  const bases = isPath
    ? [path.resolve(folder, specifier)]
    : [...foldersUpFrom(folder)].map((each) => path.join(each, "node_modules", specifier));
  return bases
    .flatMap((base) => [base, `${base}.json`, path.join(base, "tsconfig.json")])
    .find((file) => track(stamps, file)?.isFile());
}

function readOptions(file: string, stamps: Stamps, seen: string[]): Fields {
  track(stamps, file);
  const text = decodeText(fs.readFileSync(file), () => {});
  const errors: ParseError[] = [];
  const config = asRecord(parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }));
  const [error] = errors;
  if (error)
    throw loadError(
      `${file}: invalid JSON at ${positionOf(text, error.offset)} (${printParseErrorCode(error.error)})`,
    );

  const folder = path.dirname(file);
  // A base that is not installed is passed over: modules run without node_modules.
  const parents = [config.extends ?? []]
    .flat()
    .flatMap((parent) => findParent(String(parent), folder, stamps) ?? []);
  const inherited = parents
    .filter((parent) => !seen.includes(parent))
    .map((parent) => readOptions(parent, stamps, [...seen, parent]));
  const own = asRecord(config.compilerOptions);
  const located = {
    ...(own.paths !== undefined && { pathsFolder: folder }),
    ...(typeof own.baseUrl === "string" && { baseUrl: path.resolve(folder, own.baseUrl) }),
  };
  return Object.assign({}, ...inherited, own, located);
}

export function readTsconfig(file: string, stamps: Stamps): Tsconfig {
  const options = readOptions(file, stamps, [file]);
  const baseUrl = asText(options.baseUrl);
  const base = baseUrl ?? asText(options.pathsFolder) ?? "";
  const paths = Object.entries(asRecord(options.paths)).map(([pattern, targets]) => [
    pattern,
    [targets].flat().map((target) => path.resolve(base, String(target))),
  ]);
  const compilerOptions = Object.fromEntries(
    COMPILE_OPTIONS.filter((name) => name in options).map((name) => [name, options[name]]),
  );
  return { compilerOptions, baseUrl, paths: Object.fromEntries(paths) };
}
