import fs from "node:fs";
import { Type } from "@sinclair/typebox";
import { module } from "apcore-cli";

export default module({
  description: "Remove a file, once that is approved",
  tags: ["files"],
  annotations: { destructive: true, requiresApproval: true },
  inputSchema: Type.Object({ path: Type.String({ description: "The file", "x-cli-file": true }) }),
  preview: ({ path }) => ({
    changes: [{ action: "delete", target: path, summary: `${fs.statSync(path).size} bytes` }],
  }),
  execute({ path }) {
    fs.unlinkSync(path);
    return { removed: path };
  },
});
