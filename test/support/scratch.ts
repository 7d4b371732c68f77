import fs from "node:fs";
import os from "node:os";
import path from "node:path";

/** One folder for all that a test run writes. */
export default function setup({ provide }) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "apcore-test-")));
  provide("scratch", scratch);
  return () => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
