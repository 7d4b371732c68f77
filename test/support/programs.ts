import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

export const findProgram = (name) =>
  process.env.PATH.split(path.delimiter)
    .map((folder) => path.join(folder, name))
    .find((file) => fs.existsSync(file));

/** Skips a test on a machine that lacks what it needs. CI must have it all. */
export function skipUnless(context, isThere, reason) {
  if (isThere) return;
  if (process.env.APCORE_TEST_NO_SKIPS) throw new Error(reason);
  context.skip(reason);
}

export function needs(context, ...programs) {
  for (const name of programs) skipUnless(context, findProgram(name), `${name} is not installed`);
}

export function needsBubblewrap(context) {
  const { status } = spawnSync("bwrap", ["--unshare-all", "--ro-bind", "/", "/", "--proc", "/proc", "true"]);
  skipUnless(context, status === 0, "bubblewrap is not installed, or cannot run here");
}

/** The command lines of the running processes that contain this text. */
export const processesWith = (text) =>
  spawnSync("ps", ["-A", "-ww", "-o", "args="], { encoding: "utf8" })
    .stdout.split("\n")
    .filter((line) => line.includes(text));
