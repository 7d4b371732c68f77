import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { DIST, ROOT } from "./build-info.mjs";

/**
 * Keeps V8's compiled form of what a first call runs, for `launch.ts` to use while the user's cache is
 * empty. It is good for this version of Node only, and a build without it is merely slower to start.
 */
export function precompileFirstCall(buildId) {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "apcore-build-"));
  const cache = path.join(home, "apcore-cli", buildId);
  // With this folder in place the run saves its compiled code, though it has nothing else cached.
  fs.mkdirSync(cache, { recursive: true, mode: 0o700 });
  spawnSync(process.execPath, ["bin/apcore-cli.cjs", "math.add", "--a", "1"], {
    cwd: ROOT,
    env: { HOME: home, USERPROFILE: home, XDG_CACHE_HOME: home },
  });
  for (const name of fs.readdirSync(cache).filter((each) => each.startsWith("v8-"))) {
    const sealed = fs.readFileSync(path.join(cache, name));
    fs.writeFileSync(path.join(DIST, `${name}.bin`), sealed.subarray(0, sealed.length / 2));
  }
  fs.rmSync(home, { recursive: true });
}
