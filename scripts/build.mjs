// Builds dist/: the command's hot path as one file, all else in chunks that load when first needed.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "rolldown";
import { buildInfo, DIST, manifest, ROOT } from "./build-info.mjs";
import { writeNotices } from "./notices.mjs";

const require = createRequire(import.meta.url);
const info = buildInfo();
const bundledFiles = new Set();
const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

const recordFiles = {
  name: "record-files",
  generateBundle(_options, chunks) {
    for (const chunk of Object.values(chunks)) for (const id of chunk.moduleIds ?? []) bundledFiles.add(id);
  },
};

/** Commander loads child_process for a feature that is not used here, and that costs more than commander itself. */
const deferChildProcess = {
  name: "defer-child-process",
  transform: (code, id) =>
    id.includes("commander")
      ? code.replace(
          /^const childProcess = (require\('node:child_process'\));$/m,
          "const childProcess = { spawn: (...given) => $1.spawn(...given) };",
        )
      : null,
};

const bundle = (input, { external = [], ...output } = {}) =>
  build({
    cwd: ROOT,
    input,
    platform: "node",
    external: (id) => external.some((name) => id === name || id.startsWith(`${name}/`)),
    resolve: { mainFields: ["module", "main"], extensionAlias: { ".js": [".ts", ".js"] } },
    transform: {
      target: "node20",
      define: { BUILD: JSON.stringify(info), "import.meta.dirname": "__dirname" },
    },
    plugins: [deferChildProcess, recordFiles],
    // Its notes on how chunks might be merged are of no use to someone who is installing the tool.
    onLog: (level, log, report) =>
      log.code === "INEFFECTIVE_CHUNK_OPTIMIZATION" ? undefined : report(level, log),
    output: {
      dir: DIST,
      format: "cjs",
      entryFileNames: "[name].cjs",
      chunkFileNames: "[name]-[hash].cjs",
      dynamicImportInCjs: false,
      comments: false,
      ...output,
    },
  });

/** Removes the declarations that the public API does not reach. */
function keepPublicTypes(folder) {
  const reached = new Set([path.join(folder, "index.d.ts")]);
  for (const file of reached) {
    for (const [, stem] of fs.readFileSync(file, "utf8").matchAll(/"(\.[^"]*)\.js"/g))
      reached.add(path.resolve(file, "..", `${stem}.d.ts`));
  }
  const kept = [...reached].map((file) => [file, fs.readFileSync(file)]);
  fs.rmSync(folder, { recursive: true });
  for (const [file, content] of [...kept, [path.join(folder, "package.json"), '{ "type": "commonjs" }\n']]) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content);
  }
}

fs.rmSync(DIST, { recursive: true, force: true });

// Everything that the entry point imports outright goes in one file: each further file costs start-up time.
const hotPath = { name: "hot", tags: ["$initial"] };
await bundle(
  { main: "src/main.ts" },
  { external: installed.filter((name) => name !== "commander"), codeSplitting: { groups: [hotPath] } },
);
await bundle({ sandbox: "src/sandbox-main.ts" }, { codeSplitting: false });
// An embedding program shares commander with us, so there it stays a package.
await bundle({ index: "src/index.ts" }, { external: installed, chunkFileNames: "api-[name]-[hash].cjs" });

const typebox = ["", "compiler", "errors", "parser", "syntax", "system", "type", "value"].map((part) => [
  part ? `typebox-${part}` : "typebox",
  require
    .resolve(`@sinclair/typebox${part && `/${part}`}`)
    .replace(`${path.sep}cjs${path.sep}`, `${path.sep}esm${path.sep}`)
    .replace(/\.js$/, ".mjs"),
]);
await bundle(Object.fromEntries(typebox), {
  minify: true,
  chunkFileNames: "typebox-[hash].cjs",
  esModule: true,
});

const tsc = require.resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "-p", "tsconfig.types.json"], { cwd: ROOT, stdio: ["ignore", 2, 2] });
keepPublicTypes(path.join(DIST, "types"));
writeNotices(bundledFiles, path.join(DIST, "THIRD_PARTY_NOTICES.txt"));
fs.writeFileSync(path.join(DIST, "build-id"), info.id);
