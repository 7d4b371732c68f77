import fs from "node:fs";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { spawn } from "@lydell/node-pty";
import { expect, onTestFinished } from "vitest";
import { BIN, newFolder } from "./project.js";

/** A PATH on which the built binary has this name. */
export function pathWithTool(name = "apcore-cli") {
  const folder = newFolder("bin");
  fs.symlinkSync(BIN, path.join(folder, name));
  return [folder, path.dirname(process.execPath), process.env.PATH].join(path.delimiter);
}

/** Runs a shell command in a pseudo-terminal. */
export function openTerminal(project, command, { columns = 80, env = {} } = {}) {
  const terminal = spawn("/bin/sh", ["-c", command], {
    cols: columns,
    rows: 50,
    cwd: project.dir,
    env: { ...project.env, PATH: pathWithTool(), TERM: "xterm", LANG: "C.UTF-8", ...env },
  });
  let raw = "";
  let hasEnded = false;
  terminal.onData((text) => {
    raw += text;
  });
  const ended = new Promise((resolve) =>
    terminal.onExit(({ exitCode, signal }) => {
      hasEnded = true;
      resolve(signal ? 128 + signal : exitCode);
    }),
  );
  onTestFinished(() => void (hasEnded || terminal.kill("SIGKILL")));
  const plain = (output) => stripVTControlCharacters(output).replaceAll("\r", "");
  const text = () => plain(raw);
  return {
    ended,
    text,
    /** Without the lines that were erased, such as a progress bar. */
    screen: () =>
      plain(
        raw
          .split("\n")
          .map((line) => line.split("\r\x1b[K").at(-1))
          .join("\n"),
      ),
    raw: () => raw,
    type: (keys) => terminal.write(keys),
    until: (pattern) => expect.poll(text).toMatch(pattern),
    clear() {
      raw = "";
    },
  };
}
