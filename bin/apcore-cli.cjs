#!/usr/bin/env node
// Not `require`: resolving one more file would add a twentieth to Node's start-up time.
const dist = process.getBuiltinModule("node:path").resolve(__dirname, "../dist");
const source = process.getBuiltinModule("node:fs").readFileSync(`${dist}/launch.cjs`, "utf8");
new Function("require", "__dirname", source)(require, dist);
