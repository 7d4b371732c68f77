import fs from "node:fs";
import type { Keyboard } from "../guards/terminal.js";
import { isTerminal } from "./outputs.js";

/** The controlling terminal itself, since stdin may be carrying the input. */
export function openKeyboard(): Keyboard | undefined {
  if (!isTerminal(2)) return undefined;
  const tty = process.getBuiltinModule("node:tty");
  const open = (): NodeJS.ReadStream | undefined => {
    try {
      return new tty.ReadStream(
        fs.openSync(process.platform === "win32" ? "\\\\.\\CONIN$" : "/dev/tty", "r+"),
      );
    } catch {
      return isTerminal(0) ? process.stdin : undefined;
    }
  };
  const input = open();
  if (!input) return undefined;
  const close = () => {
    input.setRawMode(false);
    if (!("fd" in input && input.fd === 0)) input.destroy();
  };
  return { input, output: process.stderr, close };
}
