// Starts the notes service, imports it into a temporary project, and calls it.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const cli = path.join(import.meta.dirname, "../../bin/apcore-cli.cjs");
const project = fs.mkdtempSync(path.join(os.tmpdir(), "notes-"));
const service = spawn(process.execPath, [path.join(import.meta.dirname, "service.mjs")]);

function run(...words) {
  console.log(`$ apcore-cli ${words.join(" ")}`);
  execFileSync(process.execPath, [cli, ...words], { cwd: project, stdio: "inherit" });
}

try {
  const [url] = await once(service.stdout, "data");
  run("import", "openapi", `${String(url).trim()}/openapi.json`);
  run("notes.add", "--text", "Milk");
  run("notes.list");
  run("notes.remove", "--id", "1", "--yes");
} finally {
  service.kill();
  fs.rmSync(project, { recursive: true });
}
