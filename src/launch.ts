// Loads the built files with V8's compiled form of them from the cache. Parsing them anew would
// take longer than all the rest of a warm call.

import fs from "node:fs";
import path from "node:path";
import vm from "node:vm";
import { isBuiltIn } from "./cli/built-in-names.js";
import { findCacheFolder, readSealed, seal } from "./store/cache-folder.js";

declare const BUILD: { id: string };

/** A file's compiled form holds the functions that had run when it was saved, so each kind of run has its own. */
function findKindOfRun(words: string[]): string {
  const telling = words.find(
    (word) =>
      isBuiltIn(word) || ["__complete", "--help", "-h", "--version", "-V", "--sandbox"].includes(word),
  );
  return telling ?? (words.length > 0 ? "call" : "--help");
}

const kindOfRun = findKindOfRun(process.argv.slice(2));
const cacheFolder = findCacheFolder(process.env);
const loaded = new Map<string, { exports: unknown }>();
const unsaved = new Map<string, vm.Script>();

const cacheFileOf = (name: string): string =>
  `${cacheFolder}/${BUILD.id}/v8-${process.version}-${process.arch}-${kindOfRun}-${name}`;

function saveCompiled(): void {
  try {
    for (const [name, script] of unsaved) {
      const [file, data] = [cacheFileOf(name), script.createCachedData()];
      fs.writeFileSync(`${file}.${process.pid}`, seal(data), { mode: 0o600 });
      fs.renameSync(`${file}.${process.pid}`, file);
    }
  } catch {
    // A cache that cannot be written costs only time.
  }
}

function load(specifier: string): unknown {
  if (!specifier.startsWith("./")) return process.getBuiltinModule(specifier) ?? require(specifier);
  const name = specifier.slice("./".length);
  const known = loaded.get(name);
  if (known) return known.exports;

  const module = { exports: {} };
  const filename = import.meta.dirname + path.sep + name;
  const cachedData = cacheFolder ? readSealed(cacheFileOf(name)) : undefined;
  const script = new vm.Script(
    `(function (exports, require, module, __dirname) {${fs.readFileSync(filename, "latin1")}\n})`,
    { filename, cachedData },
  );
  if (!cachedData || script.cachedDataRejected) unsaved.set(name, script);
  loaded.set(name, module);
  script.runInThisContext()(module.exports, load, module, import.meta.dirname);
  return module.exports;
}

// A first run is slow enough as it is, and would save the code of its own compiling. One that fails stops short.
const isFirstRun = !cacheFolder || !fs.existsSync(`${cacheFolder}/${BUILD.id}`);
if (!isFirstRun) process.on("exit", (code) => code === 0 && saveCompiled());
load("./main.cjs");
