// The start of the single executable. esbuild and the keyring are native code, which must be on disk to
// run, so the package that it carries is unpacked once into the cache and run from there.
const fs = require("node:fs");
const { createRequire } = require("node:module");
const os = require("node:os");
const path = require("node:path");
const { getAsset } = require("node:sea");

function cacheRoot() {
  const { XDG_CACHE_HOME: chosen, LOCALAPPDATA: appData } = process.env;
  if (chosen && path.isAbsolute(chosen)) return path.join(chosen, "apcore-cli");
  if (process.platform === "win32" && appData) return path.join(appData, "apcore-cli", "Cache");
  return path.join(os.homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache", "apcore-cli");
}

function unpack(folder, files) {
  const bytes = require("node:zlib").gunzipSync(getAsset("archive"));
  let offset = 0;
  for (const [name, size, mode] of files) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), bytes.subarray(offset, offset + size), { mode });
    offset += size;
  }
  return folder;
}

/** Unpacked files all get one time, so that any later change shows. */
const isIntact = (folder, files) =>
  files.every(([name, size]) => {
    const stats = fs.statSync(path.join(folder, name), { throwIfNoEntry: false });
    return stats?.size === size && stats.mtimeMs === 0;
  });

function unpackIntoCache(id, files) {
  const root = cacheRoot();
  const folder = path.join(root, `executable-${id}`);
  fs.mkdirSync(root, { recursive: true, mode: 0o700 });
  const { uid, mode } = fs.statSync(root);
  if (process.getuid && (uid !== process.getuid() || mode & 0o022))
    throw new Error("Someone else can write to the cache.");
  if (isIntact(folder, files)) return folder;

  const draft = unpack(fs.mkdtempSync(`${folder}-`), files);
  for (const [name] of files) fs.utimesSync(path.join(draft, name), 0, 0);
  // File by file, so that a run which has started from the folder never finds one missing.
  for (const [name] of files) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.renameSync(path.join(draft, name), path.join(folder, name));
  }
  fs.rmSync(draft, { recursive: true });
  const isOld = (name) => Date.now() - fs.statSync(path.join(root, name)).mtimeMs > 30 * 24 * 3600 * 1000;
  for (const name of fs.readdirSync(root)) {
    if (name.startsWith("executable-") && name !== path.basename(folder) && isOld(name))
      fs.rmSync(path.join(root, name), { recursive: true });
  }
  return folder;
}

function findEntry() {
  const { id, files } = JSON.parse(getAsset("contents", "utf8"));
  try {
    return path.join(unpackIntoCache(id, files), "dist/launch.cjs");
  } catch {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "apcore-cli-"));
    process.on("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
    return path.join(unpack(folder, files), "dist/launch.cjs");
  }
}

process[Symbol.for("apcore-cli.executable")] = true;
const entry = process.env.APCORE_CLI_GUEST ?? findEntry();
createRequire(entry)(entry);
