// Reads the exported functions of a file with the TypeScript compiler.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { ANNOTATION_NAMES } from "../core/descriptor.js";
import { messageOf } from "../core/errors.js";
import { asRecord, type Fields, getOwn, remember } from "../core/values.js";
import { decodeText } from "../input/encoding.js";
import { TYPEBOX } from "../loader/provided.js";
import type { Tsconfig } from "../loader/resolve.js";
import { distFile, IS_SINGLE_EXECUTABLE, requireAt } from "../package.js";
import { schemaOfParameter } from "../schema/from-types.js";
import { readDescription, readTags } from "../schema/jsdoc.js";
import { isInside } from "../store/files.js";
import { type Stamps, track } from "../store/stamps.js";

export interface Signature {
  members?: Fields;
  /** Why it has no input schema. */
  problem?: string;
}

const LIBRARY = path.dirname(ts.getDefaultLibFilePath({}));

/** Parsing the standard library is most of the work, and is the same for every file. */
const libraryFiles = new Map<string, ts.SourceFile | undefined>();

/** For a project without node_modules. The single executable carries TypeBox's code, but not its types. */
const typeBoxTypes = (): Record<string, string[]> =>
  IS_SINGLE_EXECUTABLE
    ? {}
    : { [TYPEBOX]: [requireAt(distFile("main.cjs")).resolve(TYPEBOX).replace(/\.js$/, ".d.ts")] };

function createProgram(file: string, { paths, baseUrl }: Tsconfig, stamps: Stamps): ts.Program {
  const options: ts.CompilerOptions = {
    strict: true,
    allowJs: true,
    noEmit: true,
    types: [],
    lib: ["lib.es2023.d.ts"],
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    baseUrl,
    paths: { ...typeBoxTypes(), ...paths },
  };
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  const isLibrary = (name: string) => isInside(path.resolve(name), LIBRARY);
  host.fileExists = (name) => track(isLibrary(name) ? {} : stamps, name)?.isFile() ?? false;
  host.directoryExists = (name) => ts.sys.directoryExists(name) || Boolean(track(stamps, name));
  host.readFile = (name) => (host.fileExists(name) ? decodeText(fs.readFileSync(name), () => {}) : undefined);
  host.getSourceFile = (name, version) =>
    isLibrary(name)
      ? remember(libraryFiles, name, () => getSourceFile(name, version))
      : getSourceFile(name, version);
  return ts.createProgram([file], options, host);
}

function membersFromComment(symbol: ts.Symbol, checker: ts.TypeChecker): Fields {
  const [description, ...rest] = readDescription(symbol, checker).split(/\r?\n\s*\n/);
  const tags = new Map(readTags(symbol, checker));
  const marked = ANNOTATION_NAMES.filter((spellings) => spellings.some((spelling) => tags.has(spelling)));
  return {
    description: tags.get("description") ?? description,
    documentation: rest.join("\n\n") || undefined,
    version: tags.get("version"),
    tags: tags
      .get("tags")
      ?.split(/[\s,]+/)
      .filter(Boolean),
    annotations: Object.fromEntries(
      marked.map(([name, snake]) => [name, (tags.get(name) ?? tags.get(snake)) !== "false"]),
    ),
  };
}

/** `@param options.width The width` describes a property that has no comment of its own. */
function addParameterComments(schema: Fields, symbol: ts.Symbol): Fields {
  const source =
    symbol.declarations
      ?.flatMap((declaration) => ts.getJSDocCommentsAndTags(declaration).map((doc) => doc.getText()))
      .join("\n") ?? "";
  for (const [, name = "", text] of source.matchAll(
    /@param\s+(?:\{.*\}\s+)?\[?\w+\.(\w+)\S*[ \t]+(?:- )?(.*?)\s*(?:\*\/|$)/gm,
  )) {
    const property = getOwn(asRecord(schema.properties), name) as Fields | undefined;
    if (property && text) property.description ??= text;
  }
  return schema;
}

function readSignature(symbol: ts.Symbol, checker: ts.TypeChecker): Signature | undefined {
  const [signature] = checker.getTypeOfSymbol(symbol).getCallSignatures();
  if (!signature) return undefined;
  const members = membersFromComment(symbol, checker);
  try {
    const inputSchema = addParameterComments(schemaOfParameter(signature.parameters[0], checker), symbol);
    return { members: { ...members, inputSchema } };
  } catch (error) {
    return { members, problem: messageOf(error) };
  }
}

/** By export name, and by `Class.method`. */
export function readSignatures(
  file: string,
  tsconfig: Tsconfig,
  stamps: Stamps,
): Record<string, Signature | undefined> {
  const program = createProgram(file, tsconfig, stamps);
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(file) as ts.SourceFile & { symbol?: ts.Symbol };
  const fileSymbol = checker.getSymbolAtLocation(source) ?? source.symbol;
  const signatures: [string, Signature | undefined][] = [];
  for (const exported of fileSymbol ? checker.getExportsOfModule(fileSymbol) : []) {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const type = checker.getTypeOfSymbol(symbol);
    const holders = [...type.getConstructSignatures().map((construct) => construct.getReturnType()), type];
    const methods = holders
      .flatMap((holder) => holder.getProperties())
      .filter(({ valueDeclaration }) => valueDeclaration?.getSourceFile() === source);
    signatures.push([exported.name, readSignature(symbol, checker)]);
    for (const method of methods)
      signatures.push([`${exported.name}.${method.name}`, readSignature(method, checker)]);
  }
  return Object.fromEntries(signatures.filter(([, signature]) => signature));
}
