import assert from "node:assert/strict";
import fs from "node:fs";
import { auditFile, compare, lastOutput, peakMemory, projectOfSize, report, time } from "./support.mjs";

const HOUR_MS = 3_600_000;

/** A project whose log has `old` lines from last month, then `recent` ones over the last 23 hours. */
function withHistory(old, recent) {
  const project = projectOfSize(1);
  time(project.cli("math.add", "--a", "1"));
  const line = JSON.parse(fs.readFileSync(auditFile(project), "utf8"));
  fs.truncateSync(auditFile(project));
  const timeOf = (index) => Date.now() - (index < old ? 720 : 23 * (1 - (index - old) / recent)) * HOUR_MS;
  for (let start = 0; start < old + recent; start += 10_000) {
    const lines = Array.from({ length: 10_000 }, (_, offset) => ({
      ...line,
      timestamp: new Date(timeOf(start + offset)),
      duration_ms: offset % 700,
    }));
    fs.appendFileSync(auditFile(project), `${lines.map((each) => JSON.stringify(each)).join("\n")}\n`);
  }
  return project.cli("usage", "math.add");
}

const [million, tenth, tenthAfterOld] = [withHistory(0, 1e6), withHistory(0, 1e5), withHistory(9e5, 1e5)];
report("usage over a million lines: peak memory", peakMemory(million), { atMost: 150 });
assert.equal(JSON.parse(lastOutput()).call_count, 1e6);
report("usage over a million lines, to 100,000", compare(million, tenth, 3), { atMost: 10 });
report("usage with 900,000 more lines before the period, to without", compare(tenthAfterOld, tenth, 5), {
  atMost: 1.2,
});
