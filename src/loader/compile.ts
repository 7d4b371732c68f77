// One source file to one unit, by esbuild. Loaded only when a file has changed.
import path from "node:path";
import { parse } from "es-module-lexer/minimal/js";
import * as esbuild from "esbuild";
import { loadError, messageOf } from "../core/errors.js";
import type { Fields } from "../core/values.js";
import { decodeText } from "../input/encoding.js";
import type { Compiled } from "./units.js";

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;

/** The three forms that esbuild gives a static import in CommonJS. */
const STATIC_IMPORT = new RegExp(
  String.raw`^(var \S+ = )__toESM\(require\((${STRING})\)(?:, 1)?\)|^(var import_\S* = |__reExport\(\S+, )require\((${STRING})\)`,
  "gm",
);

const loaderOf = (file: string): esbuild.Loader =>
  /\.[mc]?ts$/.test(file) ? "ts" : /\.[jt]sx$/.test(file) ? "tsx" : "js";

const SHARED = { target: "node20", platform: "node", legalComments: "none", logLevel: "silent" } as const;

/** esbuild has top-level await only for ES modules, but wraps a file that is imported lazily in an async function. */
async function wrapTopLevelAwait(text: string, file: string, compilerOptions: Fields): Promise<string> {
  const onlyThisFile: esbuild.Plugin = {
    name: "only-this-file",
    setup(build) {
      build.onResolve({ filter: /./ }, ({ path: specifier, importer }) =>
        importer === file ? { path: specifier, external: true } : { path: file },
      );
      build.onLoad({ filter: /./ }, () => ({ contents: text, loader: loaderOf(file) }));
    },
  };
  const { outputFiles } = await esbuild.build({
    ...SHARED,
    stdin: { contents: 'export const loaded = import("file");' },
    bundle: true,
    write: false,
    format: "esm",
    sourcemap: "inline",
    treeShaking: false,
    tsconfigRaw: { compilerOptions },
    plugins: [onlyThisFile],
  });
  return outputFiles[0]?.text ?? "";
}

async function transform(text: string, file: string, compilerOptions: Fields) {
  const toCommonJs = (source: string, loader: esbuild.Loader) =>
    esbuild.transform(source, {
      ...SHARED,
      loader,
      format: "cjs",
      sourcefile: `${path.parse(file).name}.${loader}`,
      sourcemap: "external",
      sourcesContent: false,
      define: { "import.meta": "__meta" },
      tsconfigRaw: { compilerOptions },
    });
  try {
    return { ...(await toCommonJs(text, loaderOf(file))), isAsync: false };
  } catch (error) {
    if (!messageOf(error).includes("Top-level await")) throw error;
    return {
      ...(await toCommonJs(await wrapTopLevelAwait(text, file, compilerOptions), "js")),
      isAsync: true,
    };
  }
}

/** `import()` goes through our loader too. The new name is as long as the old, so source maps hold. */
function redirectDynamicImports(code: string): string {
  if (!/\bimport\(/.test(code)) return code;
  const calls = parse(code)[0].filter(({ d }) => d >= 0);
  return calls.reduce(
    (text, { ss }) => `${text.slice(0, ss)}__load${text.slice(ss + "import".length)}`,
    code,
  );
}

function describeFailure(error: unknown, file: string): Error {
  const [first] = (error as Partial<esbuild.BuildFailure>).errors ?? [];
  const place = first?.location ? `:${first.location.line}:${first.location.column + 1}` : "";
  return loadError(`${file}${place}: ${first?.text ?? messageOf(error)}`);
}

export async function compileSource(
  bytes: Buffer,
  file: string,
  compilerOptions: Fields,
): Promise<Compiled & { map: string }> {
  try {
    const text = decodeText(bytes, () => {}).replace(/^#!/, "//");
    const { code: plain, map, isAsync } = await transform(text, file, compilerOptions);
    const isModule =
      /\.(mjs|m?ts|tsx)$/.test(file) || /(^|[;}\s])(import\s*[\w{*"']|export\s*[\w{*])/.test(text);
    const yielding =
      isModule && !file.endsWith(".cjs") ? plain.replace(STATIC_IMPORT, "$1$3(yield $2$4)") : plain;
    const specifiers = [...plain.matchAll(new RegExp(String.raw`(?<![\w.])require\((${STRING})\)`, "g"))].map(
      ([, quoted]) => quoted as string,
    );
    const isStrict = yielding !== plain || plain.includes("__toCommonJS");
    const code = `${isStrict ? '"use strict";' : ""}${redirectDynamicImports(yielding)}`;
    return { code, map, isAsync, specifiers: [...new Set(specifiers)].flatMap(parseSpecifier) };
  } catch (error) {
    throw describeFailure(error, file);
  }
}

/** The pattern may have matched inside a string, where the escapes are not JSON's. */
function parseSpecifier(quoted: string): string[] {
  try {
    return [JSON.parse(quoted)];
  } catch {
    return [];
  }
}

/** A package's entry points as one file, each evaluated when it is first asked for. */
export async function bundlePackage(folder: string, specifiers: string[]): Promise<string> {
  const getters = specifiers.map(
    (name) => `get ${JSON.stringify(name)}() { try { return require(${JSON.stringify(name)}); } catch {} }`,
  );
  const stdin = { contents: `module.exports = { ${getters.join(", ")} };`, resolveDir: folder };
  const { outputFiles } = await esbuild.build({
    ...SHARED,
    stdin,
    bundle: true,
    write: false,
    minify: true,
    conditions: ["import"],
    format: "cjs",
  });
  return outputFiles[0]?.text ?? "";
}
