// Imports that Node itself resolves, as if the project's file had made them.
import type { Module } from "node:module";
import path from "node:path";
import { codeOf } from "../core/errors.js";
import type { Awaitable, Fields } from "../core/values.js";
import { distFile, requireAt } from "../package.js";
import { divertChildOutput } from "./stdout.js";

/** CommonJS exports, seen as an ES module's namespace. */
export function namespaceOf(exports: unknown): Fields {
  if (Object(exports) !== exports) return { default: exports };
  if ((exports as Fields).__esModule === true) return exports as Fields;
  return new Proxy(exports as Fields, {
    get: (target, name) => (name === "default" ? target : Reflect.get(target, name)),
  });
}

export function requireNative(specifier: string, from: string): unknown {
  const builtIn = process.getBuiltinModule(specifier);
  if (!builtIn || specifier.endsWith("child_process")) divertChildOutput();
  return builtIn ?? requireAt(from)(specifier);
}

/** Paths that `require` completes and `import` does not, such as `lodash/get`. */
const NEEDS_REQUIRE =
  /^ERR_(MODULE_NOT_FOUND|UNSUPPORTED_DIR_IMPORT|IMPORT_(ASSERTION_TYPE|ATTRIBUTE)_MISSING|UNKNOWN_FILE_EXTENSION)$/;

async function importPackage(specifier: string, from: string): Promise<Fields> {
  const importer = new (process.getBuiltinModule("node:module"))(from) as Module & {
    _compile(code: string, file: string): void;
  };
  importer._compile("module.exports = (specifier) => import(specifier);", from);
  divertChildOutput();
  try {
    const namespace = await importer.exports(specifier);
    if (namespace.default?.__esModule === true) return namespace.default;
    // Node sees only some of the names that a CommonJS package exports.
    return new Proxy(namespace, {
      get: (target, name) => (name in target || name === "then" ? target[name] : target.default?.[name]),
    });
  } catch (error) {
    if (!NEEDS_REQUIRE.test(String(codeOf(error)))) throw error;
    try {
      return namespaceOf(requireNative(specifier, from));
    } catch {
      throw error;
    }
  }
}

export function importNative(specifier: string, from: string): Awaitable<Fields> {
  return process.getBuiltinModule(specifier)
    ? namespaceOf(requireNative(specifier, from))
    : importPackage(specifier, from);
}

/** An optional package: the tool's own copy, else the project's. */
export function importOptional<T>(name: string, cwd: string): T {
  try {
    return requireAt(distFile("main.cjs"))(name);
  } catch (error) {
    if (codeOf(error) !== "MODULE_NOT_FOUND") throw error;
    return requireAt(path.join(cwd, "package.json"))(name);
  }
}
